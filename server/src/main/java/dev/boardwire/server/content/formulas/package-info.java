/** Translates formulas, which have the syntax of CEL, to typed SQL expressions. */
package dev.boardwire.server.content.formulas;
