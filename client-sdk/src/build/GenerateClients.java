import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.DescriptorProtos.MethodDescriptorProto;
import com.google.protobuf.DescriptorProtos.ServiceDescriptorProto;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Run by the build: writes a base class for each service's client, with a blocking and an
 * asynchronous method for every unary RPC. So a new RPC is in the SDK as soon as it is in the
 * contract. Streams and shortcuts are written by hand, in the subclasses.
 */
public final class GenerateClients {
  private static final String CLASS =
      """
      // Generated from the contract. Do not edit.
      package dev.boardwire.client;

      import dev.boardwire.v1.*;
      import java.util.concurrent.CompletableFuture;

      /** The methods of {@link {Noun}Client} that are generated from its unary RPCs. */
      @javax.annotation.processing.Generated("GenerateClients")
      public abstract class {Noun}Calls {
        final Transport transport;

        {Noun}Calls(Transport transport) {
          this.transport = transport;
        }
      {methods}}
      """;

  private static final String UNARY =
      """

        /**
         * {comment}
         *{throws}
         */
        public final {Rpc}Response {name}{Page}({Rpc}Request request) {
          return transport.call({Noun}ServiceGrpc.get{Rpc}Method(), {request});
        }

        /** {comment} This does not block, and fails as {@link #{name}{Page}({Rpc}Request)} does. */
        public final CompletableFuture<{Rpc}Response> {name}{Page}Async({Rpc}Request request) {
          return transport.callAsync({Noun}ServiceGrpc.get{Rpc}Method(), {request});
        }
      """;

  private static final String WITH_REQUEST_ID =
      "request.getRequestId().isEmpty()"
          + " ? request.toBuilder().setRequestId(Transport.newRequestId()).build() : request";

  private static final String LIST =
      """

        /** {comment} Pages are fetched as they are reached. */
        public final Listing<{Result}> {name}({Rpc}Request request) {
          return new Listing<>(request.getPageToken(), token -> {
            {Rpc}Response page = {name}Page(request.toBuilder().setPageToken(token).build());
            return new Listing.Page<>(page.get{Field}List(), page.getNextPageToken());
          });
        }
      """;

  private static final String LIST_ALL =
      """

        /** {comment} */
        public final Listing<{Result}> {name}() {
          return {name}({Rpc}Request.getDefaultInstance());
        }
      """;

  private static final String BY_ID =
      """

        /**
         * {comment}
         *{throws}
         */
        public final {Returned} {name}(String {key}) {
          return {name}({Rpc}Request.newBuilder().set{Key}({key}).build()){getter};
        }
      """;

  private static final String STEPS =
      """
      // Generated from the contract. Do not edit.
      package dev.boardwire.client;

      import dev.boardwire.v1.*;

      /** The methods of {@link Commit} that add any write's request as a step. */
      @javax.annotation.processing.Generated("GenerateClients")
      public abstract class CommitSteps {
        CommitSteps() {}

        abstract Commit step(Mutation.Builder mutation);
      {methods}}
      """;

  private static final String STEP =
      """

        /** Adds a step that does what the RPC {Rpc} does. */
        @com.google.errorprone.annotations.CanIgnoreReturnValue
        public final Commit {rpc}({Rpc}Request request) {
          return step(Mutation.newBuilder().set{Rpc}(request));
        }
      """;

  /** The reasons that an RPC's comment can name, with the exception that each becomes. */
  private static final Map<String, String> EXCEPTIONS =
      new TreeMap<>(
          Map.of(
              "STALE_VERSION", "StaleVersion if the resource is not at the expected version",
              "LANE_FULL", "LaneFull if the lane is at its enforced WIP limit",
              "LANE_PROTECTED", "LaneProtected if the lane is protected",
              "INVALID_REPLY", "InvalidReply if the reply does not fit the question",
              "SESSION_SETTLED", "SessionSettled if the session has its outcome already",
              "CLAIM_LAPSED", "ClaimLapsed if the claim has expired or ended",
              "HISTORY_EXPIRED", "HistoryExpired if the revision is no longer kept"));

  public static void main(String[] arguments) throws IOException {
    Path folder = Files.createDirectories(Path.of(arguments[1], "dev", "boardwire", "client"));
    byte[] descriptors = Files.readAllBytes(Path.of(arguments[0]));
    for (FileDescriptorProto file : FileDescriptorSet.parseFrom(descriptors).getFileList()) {
      for (ServiceDescriptorProto service : file.getServiceList()) {
        String noun = service.getName().replaceFirst("Service$", "");
        StringBuilder methods = new StringBuilder();
        for (MethodDescriptorProto rpc : service.getMethodList()) {
          if (!rpc.getServerStreaming() && !rpc.getClientStreaming()) {
            methods.append(methodsOf(file, noun, rpc, comment(file, service, rpc)));
          }
        }
        String source = CLASS.replace("{methods}", methods).replace("{Noun}", noun);
        write(folder.resolve(noun + "Calls.java"), source);
        if (noun.equals("Commit")) {
          write(folder.resolve("CommitSteps.java"), STEPS.replace("{methods}", stepsIn(file)));
        }
      }
    }
  }

  /** Leaves an unchanged file alone, so that it is not compiled again. */
  private static void write(Path target, String source) throws IOException {
    if (!Files.exists(target) || !Files.readString(target).equals(source)) {
      Files.writeString(target, source);
    }
  }

  private static String stepsIn(FileDescriptorProto file) {
    return message(file, "Mutation").getFieldList().stream()
        .filter(FieldDescriptorProto::hasOneofIndex)
        .map(field -> camelCase(field.getName()))
        .map(rpc -> STEP.replace("{Rpc}", rpc).replace("{rpc}", lowerFirst(rpc)))
        .collect(Collectors.joining());
  }

  private static String methodsOf(
      FileDescriptorProto file, String noun, MethodDescriptorProto rpc, String comment) {
    List<FieldDescriptorProto> inputs = message(file, rpc.getInputType()).getFieldList();
    List<FieldDescriptorProto> outputs = message(file, rpc.getOutputType()).getFieldList();
    List<String> names = inputs.stream().map(FieldDescriptorProto::getName).toList();
    List<String> keys =
        names.stream()
            .filter(name -> name.matches("(?!request_id|claim_id|copy_id).*_id"))
            .toList();
    boolean isList = names.contains("page_token");
    boolean isGet = rpc.getName().startsWith("Get");

    String methods = UNARY + (isList ? LIST : "") + (isList && keys.isEmpty() ? LIST_ALL : "");
    if (keys.size() == 1
        && !rpc.getName().equals("RevokeAuthorization")
        && !names.contains("key")
        && !names.contains("revision")
        && rpc.getName()
            .matches(
                "(Get|List|Delete|Revoke|Restore|Purge|Mark|Undo|Redo|Erase|Unlink|Renew(?=Authorization)|Withdraw|Duplicate|Measure).*")) {
      methods +=
          BY_ID
              .replace(
                  "{Returned}", isList ? "Listing<{Result}>" : isGet ? "{Result}" : "{Rpc}Response")
              .replace("{getter}", isGet ? ".get{Field}()" : "")
              .replace("{Key}", camelCase(keys.get(0)))
              .replace("{key}", lowerFirst(camelCase(keys.get(0))));
    }
    if (!outputs.isEmpty()) {
      methods =
          methods
              .replace("{Result}", simpleName(outputs.get(0).getTypeName()))
              .replace("{Field}", camelCase(outputs.get(0).getName()));
    }
    // The client is named after the noun already: CardService.MoveCard is cards().move.
    String name = rpc.getName().replaceFirst(noun.replaceFirst("y$", "(y|ies)") + "(e?s$)?", "");
    return methods
        .replace("{name}", name.isEmpty() ? (isList ? "find" : "apply") : lowerFirst(name))
        .replace("{Page}", isList ? "Page" : "")
        .replace("{request}", names.contains("request_id") ? WITH_REQUEST_ID : "request")
        .replace("{Rpc}", rpc.getName())
        .replace("{throws}", throwsTags(comment))
        .replace("{comment}", comment);
  }

  private static String throwsTags(String comment) {
    return EXCEPTIONS.entrySet().stream()
            .filter(reason -> comment.contains(reason.getKey()))
            .map(reason -> "\n   * @throws BoardwireException." + reason.getValue())
            .collect(Collectors.joining())
        + "\n   * @throws BoardwireException if the call is refused, or the server stays out of reach";
  }

  private static DescriptorProto message(FileDescriptorProto file, String typeName) {
    return file.getMessageTypeList().stream()
        .filter(type -> type.getName().equals(simpleName(typeName)))
        .findAny()
        .orElseThrow();
  }

  private static String comment(
      FileDescriptorProto file, ServiceDescriptorProto service, MethodDescriptorProto rpc) {
    List<Integer> path =
        List.of(
            FileDescriptorProto.SERVICE_FIELD_NUMBER,
            file.getServiceList().indexOf(service),
            ServiceDescriptorProto.METHOD_FIELD_NUMBER,
            service.getMethodList().indexOf(rpc));
    return file.getSourceCodeInfo().getLocationList().stream()
        .filter(location -> location.getPathList().equals(path))
        .map(location -> location.getLeadingComments().strip().replaceAll("\\s+", " "))
        .map(text -> text.replace("&", "&amp;").replace("<", "&lt;").replace("@", "&#64;"))
        .findAny()
        .orElseThrow();
  }

  private static String simpleName(String typeName) {
    return typeName.substring(typeName.lastIndexOf('.') + 1);
  }

  private static String camelCase(String name) {
    return Arrays.stream(name.split("_"))
        .map(word -> word.substring(0, 1).toUpperCase(Locale.ROOT) + word.substring(1))
        .collect(Collectors.joining());
  }

  private static String lowerFirst(String name) {
    return name.substring(0, 1).toLowerCase(Locale.ROOT) + name.substring(1);
  }
}
