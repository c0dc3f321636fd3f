<configuration>
  <appender name="err" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>%d{HH:mm:ss.SSS} %level [%thread] %logger{0}: %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="dev.eddy" level="${eddy.log:-ERROR}"/>
  <root level="ERROR">
    <appender-ref ref="err"/>
  </root>
</configuration>
