/** Runs the demonstration. */
package dev.boardwire.admin.demo;
