package dev.boardwire.client;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** What a program has asked to be done at each call. */
record CallHooks(Supplier<Map<String, String>> headers, List<CallListener> listeners) {}
