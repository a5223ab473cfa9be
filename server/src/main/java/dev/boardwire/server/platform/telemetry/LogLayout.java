package dev.boardwire.server.platform.telemetry;

import static java.util.stream.Collectors.joining;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import dev.boardwire.server.platform.Json;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import tools.jackson.databind.node.ObjectNode;

/** Writes a line of the log, as text or as a JSON object, with the fields of its call. */
public final class LogLayout extends LayoutBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ss.SSSX").withZone(ZoneOffset.UTC);

  private boolean isJson;

  /** Called by the logging library, with {@code text} or {@code json}. */
  public void setFormat(String format) {
    isJson = format.equals("json");
  }

  @Override
  public String doLayout(ILoggingEvent event) {
    Map<String, Object> fields = new TreeMap<>(event.getMDCPropertyMap());
    Optional.ofNullable(event.getKeyValuePairs())
        .ifPresent(pairs -> pairs.forEach(pair -> fields.put(pair.key, pair.value)));
    String time = TIME.format(event.getInstant());
    String logger = event.getLoggerName().substring(event.getLoggerName().lastIndexOf('.') + 1);
    String error = ThrowableProxyUtil.asString(event.getThrowableProxy());
    if (!isJson) {
      return "%s %-5s %s: %s%s\n%s"
          .formatted(
              time,
              event.getLevel(),
              logger,
              event.getFormattedMessage(),
              fields.entrySet().stream().map(field -> " " + field).collect(joining()),
              error);
    }
    ObjectNode line =
        Json.object()
            .put("time", time)
            .put("level", event.getLevel().toString())
            .put("logger", logger)
            .put("message", event.getFormattedMessage());
    fields.forEach(line::putPOJO);
    return Json.write(error.isEmpty() ? line : line.put("error", error)) + "\n";
  }
}
