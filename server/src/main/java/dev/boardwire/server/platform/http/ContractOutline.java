package dev.boardwire.server.platform.http;

import build.buf.validate.ValidateProto;
import com.google.common.io.Resources;
import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.EnumDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.DescriptorProtos.ServiceDescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.DescriptorValidationException;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.ExtensionRegistry;
import dev.boardwire.server.platform.Json;
import dev.boardwire.server.platform.Texts;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The contract with its comments, as JSON for the API explorer. */
final class ContractOutline {
  private static final String PACKAGE = "boardwire.v1";

  private final ObjectNode outline;

  /** The comments of one file, by the path of numbers that leads to each in its descriptor. */
  private final Map<List<Integer>, String> comments = new HashMap<>();

  private ContractOutline(ObjectNode outline, FileDescriptorProto file) {
    this.outline = outline;
    file.getSourceCodeInfo()
        .getLocationList()
        .forEach(
            location ->
                comments.putIfAbsent(
                    location.getPathList(), Texts.line(location.getLeadingComments())));
  }

  static JsonNode toJson() {
    ObjectNode outline = Json.object();
    ExtensionRegistry rules = ExtensionRegistry.newInstance();
    rules.add(ValidateProto.field);
    Map<String, FileDescriptor> built = new HashMap<>();
    try {
      byte[] compiled =
          Resources.toByteArray(
              Resources.getResource(ContractOutline.class, "/boardwire/contract/boardwire.dsc"));
      // The compiler writes each file after those that it imports.
      for (FileDescriptorProto source :
          FileDescriptorSet.parseFrom(compiled, rules).getFileList()) {
        FileDescriptor file =
            FileDescriptor.buildFrom(
                source,
                source.getDependencyList().stream().map(built::get).toArray(FileDescriptor[]::new));
        built.put(file.getName(), file);
        if (file.getPackage().equals(PACKAGE)) {
          ContractOutline part = new ContractOutline(outline, source);
          file.getServices().forEach(part::add);
          file.getMessageTypes().forEach(part::add);
          file.getEnumTypes().forEach(part::add);
        }
      }
    } catch (IOException | DescriptorValidationException exception) {
      throw new IllegalStateException("The compiled contract cannot be read", exception);
    }
    return outline;
  }

  private String commentAt(Integer... path) {
    return comments.getOrDefault(List.of(path), "");
  }

  private void add(ServiceDescriptor service) {
    ArrayNode methods =
        outline
            .withArrayProperty("services")
            .addObject()
            .put("name", service.getName())
            .putArray("methods");
    for (MethodDescriptor method : service.getMethods()) {
      methods
          .addObject()
          .put("name", method.getName())
          .put(
              "comment",
              commentAt(
                  FileDescriptorProto.SERVICE_FIELD_NUMBER,
                  service.getIndex(),
                  ServiceDescriptorProto.METHOD_FIELD_NUMBER,
                  method.getIndex()))
          .put("streams", method.isClientStreaming() || method.isServerStreaming())
          .put("request", method.getInputType().getName())
          .put("response", method.getOutputType().getName())
          .set("example", exampleOf(method.getInputType(), true));
    }
  }

  private ArrayNode membersOf(String type) {
    return outline.withObjectProperty("types").putObject(type).putArray("members");
  }

  private void add(Descriptor message) {
    ArrayNode members = membersOf(message.getName());
    for (FieldDescriptor field : message.getFields()) {
      String held =
          typeOf(field.isMapField() ? field.getMessageType().findFieldByName("value") : field);
      members
          .addObject()
          .put("name", field.getJsonName())
          .put("holds", held)
          .put(
              "type",
              field.isMapField() ? "map of " + held : field.isRepeated() ? "list of " + held : held)
          .put(
              "comment",
              commentAt(
                  FileDescriptorProto.MESSAGE_TYPE_FIELD_NUMBER,
                  message.getIndex(),
                  DescriptorProto.FIELD_FIELD_NUMBER,
                  field.getIndex()));
    }
  }

  private void add(EnumDescriptor type) {
    ArrayNode members = membersOf(type.getName());
    type.getValues()
        .forEach(
            value ->
                members
                    .addObject()
                    .put("name", value.getName())
                    .put(
                        "comment",
                        commentAt(
                            FileDescriptorProto.ENUM_TYPE_FIELD_NUMBER,
                            type.getIndex(),
                            EnumDescriptorProto.VALUE_FIELD_NUMBER,
                            value.getIndex())));
  }

  private static String typeOf(FieldDescriptor field) {
    return switch (field.getJavaType()) {
      case MESSAGE -> field.getMessageType().getName();
      case ENUM -> field.getEnumType().getName();
      default -> field.getType().name().toLowerCase(Locale.ROOT);
    };
  }

  /**
   * Returns a request to fill in: its texts, and those of the messages that it requires, all empty.
   */
  private static ObjectNode exampleOf(Descriptor message, boolean isRequest) {
    ObjectNode example = Json.object();
    for (FieldDescriptor field : message.getFields()) {
      boolean isRequired = field.getOptions().getExtension(ValidateProto.field).getRequired();
      // What a caller can set has rules.
      boolean isText =
          field.getJavaType() == FieldDescriptor.JavaType.STRING
              && !field.hasPresence()
              && field.getOptions().hasExtension(ValidateProto.field);
      if (field.isRepeated()
          || Set.of("request_id", "page_token", "override_reason").contains(field.getName())) {
        continue;
      }
      if (isText || (isRequired && typeOf(field).equals("FieldMask"))) {
        example.put(field.getJsonName(), "");
      } else if (isRequest
          && isRequired
          && field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
          && field.getMessageType().getFile().getPackage().equals(PACKAGE)) {
        example.set(field.getJsonName(), exampleOf(field.getMessageType(), false));
      }
    }
    return example;
  }
}
