/** Boardwire in a Spring Boot application. */
package dev.boardwire.spring;
