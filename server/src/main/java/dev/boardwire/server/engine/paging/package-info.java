/** Pages lists, with signed page tokens. */
package dev.boardwire.server.engine.paging;
