/** Holds the commands, in one package for each area of the server. */
package dev.boardwire.admin.commands;
