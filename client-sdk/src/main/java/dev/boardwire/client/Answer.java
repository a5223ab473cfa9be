package dev.boardwire.client;

import dev.boardwire.v1.Reply;
import dev.boardwire.v1.ReplyValue;
import dev.boardwire.v1.Session;
import dev.boardwire.v1.SessionState;
import java.util.List;
import java.util.Optional;

/**
 * How a question ended. One that expired can still have a value, its default, so ask {@link
 * #isAnswered} where it matters that a person decided.
 */
public record Answer(Session session) {
  /** Returns the state in which the session ended. */
  public SessionState state() {
    return session.getState();
  }

  /** Tells whether people answered it. */
  public boolean isAnswered() {
    return state() == SessionState.SESSION_STATE_ANSWERED;
  }

  /** Tells whether it expired, and its value is the default. */
  public boolean isDefault() {
    return session.getAnswerIsDefault();
  }

  /** Tells whether it ended in this choice, or this value of a schema's decision property. */
  public boolean is(String decision) {
    return !decision.isEmpty() && session.getDecision().equals(decision);
  }

  /** Returns the free text or the one choice. */
  public Optional<String> text() {
    return Optional.of(session.getAnswer()).filter(ReplyValue::hasText).map(ReplyValue::getText);
  }

  /** Returns what was chosen, where several could be. */
  public List<String> choices() {
    return session.getAnswer().getChoices().getValuesList();
  }

  /** Returns a value that is neither text nor choices, such as the answer to a schema. */
  public Optional<String> json() {
    return Optional.of(session.getAnswer()).filter(ReplyValue::hasJson).map(ReplyValue::getJson);
  }

  /**
   * Returns each person's own reply and note, oldest first, whether or not they were among those
   * who settled it.
   */
  public List<Reply> replies() {
    return session.getRepliesList();
  }

  /** Returns the notes of those whose replies settled it, each on a line, if they gave any. */
  public Optional<String> note() {
    return replies().stream()
        .filter(reply -> answeredBy().contains(reply.getSubjectId()))
        .map(Reply::getNote)
        .filter(note -> !note.isEmpty())
        .reduce((earlier, later) -> earlier + "\n" + later);
  }

  /** Returns the member ids and outside ids of those whose replies settled it. */
  public List<String> answeredBy() {
    return session.getAnsweredByList();
  }

  /**
   * Returns the answer to a schema as a record, whose components are the schema's properties.
   *
   * @throws IllegalArgumentException if a value does not fit its component, which the message names
   */
  public <T extends Record> Optional<T> as(Class<T> type) {
    return json().map(json -> RecordMapper.fromJson(type, json));
  }
}
