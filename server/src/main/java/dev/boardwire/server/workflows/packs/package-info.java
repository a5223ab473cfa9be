/** Installs packs: sets of tables, views and boards that are described in one file. */
package dev.boardwire.server.workflows.packs;
