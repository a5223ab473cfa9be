/** Prints results and errors, as text or JSON. */
package dev.boardwire.admin.output;
