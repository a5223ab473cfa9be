/** A person's approval of Spring AI's tool calls. */
package dev.boardwire.springai;
