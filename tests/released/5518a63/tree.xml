<opsa-mef>
  <define-fault-tree name="Brake">
    <define-gate name="top">
      <or><event name="fluid"/><atleast min="2"><event name="x"/><event name="y"/><event name="z"/></atleast></or>
    </define-gate>
    <define-basic-event name="fluid"><min><float value="0.5"/><parameter name="leak"/></min></define-basic-event>
    <define-basic-event name="x">
      <Weibull><float value="900"/><float value="2"/><parameter name="shift"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="y"><exponential><float value="1e-3"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="z"><beta-deviate><float value="1"/><float value="19"/></beta-deviate></define-basic-event>
    <define-parameter name="leak"><float value="0.001"/></define-parameter>
    <define-parameter name="shift"><float value="0"/></define-parameter>
  </define-fault-tree>
</opsa-mef>
