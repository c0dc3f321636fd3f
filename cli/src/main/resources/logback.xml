<?xml version="1.0" encoding="UTF-8"?>
<!-- eddy serve has flags for the log; other commands take EDDY_JAVA_OPTS=-Deddy.log=DEBUG. -->
<configuration>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <!-- Messages quote peers and origins, who must not be able to forge a line. -->
      <pattern>%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %replace(%msg){'\p{Cc}', '?'}%n</pattern>
    </encoder>
  </appender>
  <logger name="dev.eddy" level="${eddy.log:-INFO}"/>
  <root level="WARN">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
