"""What the page shows of a model text, as plain data. Every number and colour is settled here."""
