/** Serves the gRPC port: authentication, validation, flow control and error mapping. */
package dev.boardwire.server.platform.rpc;
