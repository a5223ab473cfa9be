/** A person's approval of LangChain4j's tool calls. */
package dev.boardwire.langchain4j;
