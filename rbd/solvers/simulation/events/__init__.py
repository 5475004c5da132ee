"""The compiled discrete-event engine: histories of failures, changeovers and repairs, one event at a time."""
