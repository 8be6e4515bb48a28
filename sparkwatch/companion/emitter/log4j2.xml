<?xml version="1.0" encoding="UTF-8"?>
<!-- Added to the installation's own configuration. jvm_settings.py fills in the @names@. -->
<Configuration>
  <Properties>
    <Property name="sparkwatchProcess">${sys:emitter.process:-driver}</Property>
    <Property name="sparkwatchLine">{"time":%d{UNIX_MILLIS},"level":"%p","logger":"%enc{%c}{JSON}","thread":"%enc{%t}{JSON}","message":"%enc{%m}{JSON}","exception":"%enc{%ex}{JSON}"}%n</Property>
  </Properties>
  <Appenders>
    <!-- An empty first part, which tells the emitter that this process writes its own. -->
    <File name="sparkwatchMark" fileName="@spool@/log.${sparkwatchProcess}.0.jsonl"/>
    <!-- No part is ever renamed. maxFiles bounds them even if the emitter is gone. -->
    <RollingFile name="sparkwatchLog" filePattern="@spool@/log.${sparkwatchProcess}.%i.jsonl">
      <PatternLayout pattern="${sparkwatchLine}" alwaysWriteExceptions="false" charset="UTF-8"/>
      <SizeBasedTriggeringPolicy size="16 MB"/>
      <DirectWriteRolloverStrategy maxFiles="128"/>
    </RollingFile>
    <RollingFile name="sparkwatchMetrics" filePattern="@spool@/metrics.${sparkwatchProcess}.%i.jsonl">
      <PatternLayout pattern="${sparkwatchLine}" alwaysWriteExceptions="false" charset="UTF-8"/>
      <SizeBasedTriggeringPolicy size="16 MB"/>
      <DirectWriteRolloverStrategy maxFiles="128"/>
    </RollingFile>
  </Appenders>
  <Loggers>
    <Logger name="metrics" level="info" additivity="false">
      <AppenderRef ref="sparkwatchMetrics"/>
    </Logger>
    <Root>
      <AppenderRef ref="sparkwatchLog" level="@level@"/>
    </Root>
  </Loggers>
</Configuration>
