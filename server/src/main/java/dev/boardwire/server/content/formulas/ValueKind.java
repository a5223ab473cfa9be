package dev.boardwire.server.content.formulas;

import static dev.boardwire.v1.FieldType.FIELD_TYPE_BOOLEAN;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATE;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DATETIME;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_DECIMAL;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_PERSON;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_TEXT;
import static dev.boardwire.v1.FieldType.FIELD_TYPE_UNSPECIFIED;

import dev.boardwire.v1.FieldType;

/** The types that a formula tells apart. */
enum ValueKind {
  NUMBER("a number", FIELD_TYPE_DECIMAL),
  TEXT("a text", FIELD_TYPE_TEXT),
  BOOLEAN("a condition", FIELD_TYPE_BOOLEAN),
  DATE("a date", FIELD_TYPE_DATE),
  TIME("a date-time", FIELD_TYPE_DATETIME),
  /** It can only be tested for being empty. */
  OTHER("a list, a person or a relation", FIELD_TYPE_PERSON),
  /** The constant null, which goes with any other kind. */
  NULL("null", FIELD_TYPE_UNSPECIFIED);

  final String words;
  final FieldType type;

  ValueKind(String words, FieldType type) {
    this.words = words;
    this.type = type;
  }

  static ValueKind of(Term term) {
    return term.shape().getMany()
        ? OTHER
        : switch (term.type()) {
          case FIELD_TYPE_INTEGER, FIELD_TYPE_DECIMAL, FIELD_TYPE_SCORE -> NUMBER;
          case FIELD_TYPE_TEXT,
              FIELD_TYPE_EMAIL,
              FIELD_TYPE_URL,
              FIELD_TYPE_SELECT,
              FIELD_TYPE_TIME_RANGE ->
              TEXT;
          case FIELD_TYPE_BOOLEAN -> BOOLEAN;
          case FIELD_TYPE_DATE -> DATE;
          case FIELD_TYPE_DATETIME -> TIME;
          case FIELD_TYPE_PERSON, FIELD_TYPE_RELATION, FIELD_TYPE_MULTI_SELECT -> OTHER;
          case FIELD_TYPE_UNSPECIFIED, UNRECOGNIZED -> NULL;
        };
  }
}
