/** Mails and redeems the codes that reset a password or verify an address. */
package dev.boardwire.server.signin.recovery;
