package dev.boardwire.server.engine.rpc;

/** The handlers of one or more services of the contract. */
public interface RpcService {
  /** Registers a handler for each of their RPCs. It is called once, at the start. */
  void register(RpcRegistry rpcs);
}
