<!-- Not named logback.xml, so that it leaves the logging of a program that embeds the server alone. -->
<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder class="ch.qos.logback.core.encoder.LayoutWrappingEncoder">
      <charset>UTF-8</charset>
      <layout class="dev.boardwire.server.platform.telemetry.LogLayout">
        <format>${boardwire.log-format:-text}</format>
      </layout>
    </encoder>
  </appender>
  <logger name="dev.boardwire" level="${boardwire.log-level:-info}"/>
  <!-- Their warnings repeat failures that the server reports itself, or are about newer versions. -->
  <logger name="com.zaxxer.hikari" level="error"/>
  <logger name="org.flywaydb" level="off"/>
  <logger name="io.lettuce" level="error"/>
  <!-- It would log users' schemas and replies, whose faults their senders are told of. -->
  <logger name="com.networknt" level="off"/>
  <!-- It logs a stack trace for each client that sends plain text to a port with TLS. -->
  <logger name="com.linecorp.armeria.server.HttpServerPipelineConfigurator" level="error"/>
  <root level="warn">
    <appender-ref ref="console"/>
  </root>
</configuration>
