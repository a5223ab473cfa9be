/** Sends questions by e-mail, through SMTP or Amazon SES. */
package dev.boardwire.server.asking.channels.mail;
