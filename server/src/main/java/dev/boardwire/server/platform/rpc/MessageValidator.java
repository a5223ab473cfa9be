package dev.boardwire.server.platform.rpc;

import build.buf.protovalidate.Validator;
import build.buf.protovalidate.ValidatorFactory;
import build.buf.protovalidate.exceptions.ValidationException;
import build.buf.validate.FieldPathElement;
import build.buf.validate.ValidateProto;
import build.buf.validate.Violation;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Duration;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Durations;
import dev.boardwire.server.platform.Refusal;
import dev.boardwire.server.platform.Times;
import dev.boardwire.v1.Card;
import dev.boardwire.v1.CreateCardRequest;
import dev.boardwire.v1.ErrorReason;
import dev.boardwire.v1.Moment;
import dev.boardwire.v1.MoveCardRequest;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** Holds a message to the contract's constraints, and to what the database can store. */
public final class MessageValidator {
  private static final Validator VALIDATOR = ValidatorFactory.newBuilder().build();
  private static final int REPORTED_VIOLATIONS = 5;

  /** A regular expression tells a person little, so each one in the contract has words. */
  private static final Map<String, String> PATTERNS =
      Map.of(
          "[0-9a-f]{64}",
          "must be 64 of 0-9 and a-f",
          "#[0-9A-Fa-f]{6}",
          "must be #RRGGBB",
          "link|copy",
          "must be link or copy",
          "[0-9]{4}-[0-9]{2}-[0-9]{2}",
          "must be a day as YYYY-MM-DD",
          "[a-z][a-z0-9_.-]{0,63}",
          "must be 1 to 64 of a-z, 0-9 and . _ -, starting with a letter",
          "[A-Za-z0-9][A-Za-z0-9._:@=+-]{0,127}",
          "must be 1 to 128 of letters, digits and . _ : @ = + -, starting with a letter or a digit",
          "[A-Za-z0-9_-]+([.][A-Za-z0-9_-]+)*",
          "must be words of letters, digits, - and _, with dots between them",
          "[a-z0-9]([a-z0-9._-]{0,62}[a-z0-9])?",
          "must be up to 64 of a-z and 0-9, with dots, dashes or underscores between them");

  private MessageValidator() {}

  /** Compiles the commonest constraints, which takes about a second the first time. */
  public static void warmUp() {
    violationsOf(MoveCardRequest.getDefaultInstance());
    violationsOf(CreateCardRequest.newBuilder().setCard(Card.getDefaultInstance()).build());
  }

  public static void check(Message message) {
    List<Violation> violations = violationsOf(message);
    if (!violations.isEmpty()) {
      Map<String, String> causes = new LinkedHashMap<>();
      violations.stream()
          .limit(REPORTED_VIOLATIONS)
          .forEach(violation -> causes.putIfAbsent(pathOf(violation), causeOf(violation)));
      boolean overLimit = violations.stream().allMatch(each -> each.getRuleId().contains(".max_"));
      throw Refusal.ofFields(
          overLimit
              ? ErrorReason.ERROR_REASON_LIMIT_EXCEEDED
              : ErrorReason.ERROR_REASON_INVALID_ARGUMENT,
          causes);
    }
    checkStorable(message);
  }

  private static List<Violation> violationsOf(Message message) {
    try {
      return VALIDATOR.validate(message).toProto().getViolationsList();
    } catch (ValidationException exception) {
      throw new IllegalStateException("A constraint cannot be evaluated", exception);
    }
  }

  private static String pathOf(Violation violation) {
    StringJoiner path = new StringJoiner(".");
    for (FieldPathElement step : violation.getField().getElementsList()) {
      path.add(step.getFieldName() + (step.hasIndex() ? "[" + step.getIndex() + "]" : ""));
    }
    return path.toString();
  }

  private static String causeOf(Violation violation) {
    String message = violation.getMessage();
    return violation.getRuleId().equals("string.pattern")
        ? PATTERNS.entrySet().stream()
            .filter(words -> message.contains(words.getKey()))
            .map(Map.Entry::getValue)
            .findAny()
            .orElse(message)
        : message;
  }

  private static void checkStorable(Message message) {
    for (FieldDescriptor field : ProtoFields.of(message)) {
      FieldDescriptor.JavaType type = field.getJavaType();
      if (type != FieldDescriptor.JavaType.STRING && type != FieldDescriptor.JavaType.MESSAGE) {
        continue;
      }
      if (field.isRepeated()) {
        for (int index = 0; index < message.getRepeatedFieldCount(field); index++) {
          checkStorable(
              field.getName() + "[" + index + "]", message.getRepeatedField(field, index));
        }
      } else if ((!field.hasPresence() || message.hasField(field)) && !isLeftToHandler(field)) {
        checkStorable(field.getName(), message.getField(field));
      }
    }
  }

  private static boolean isLeftToHandler(FieldDescriptor field) {
    return field.getOptions().getExtension(ValidateProto.field).getIgnore()
        == build.buf.validate.Ignore.IGNORE_ALWAYS;
  }

  private static void checkStorable(String path, Object value) {
    if (value instanceof String text && text.indexOf('\0') >= 0) {
      throw Refusal.invalid(path, "must not contain the NUL character");
    } else if (value instanceof Timestamp time && !Times.isValid(time)) {
      throw Refusal.invalid(path, "must be a time in the years 1 to 9999");
    } else if (value instanceof Duration time && !Durations.isValid(time)) {
      throw Refusal.invalid(path, "must be a duration of at most 10,000 years");
    } else if (value instanceof Moment moment && moment.hasDate() && !isDay(moment.getDate())) {
      throw Refusal.invalid(path + ".date", moment.getDate() + " is not a day of the calendar");
    } else if (value instanceof Message inner) {
      try {
        checkStorable(inner);
      } catch (Refusal refusal) {
        throw refusal.within(path);
      }
    }
  }

  private static boolean isDay(String date) {
    try {
      return LocalDate.parse(date).getYear() > 0;
    } catch (DateTimeParseException exception) {
      return false;
    }
  }
}
