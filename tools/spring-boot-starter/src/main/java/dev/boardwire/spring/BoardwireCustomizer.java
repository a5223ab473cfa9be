package dev.boardwire.spring;

import dev.boardwire.client.Boardwire;

/** A bean that sets more on the client before it is made. */
public interface BoardwireCustomizer {
  void customize(Boardwire.Builder client);
}
