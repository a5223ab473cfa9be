package dev.boardwire.examples;

import static java.util.stream.Collectors.joining;

import build.buf.validate.ValidateProto;
import com.google.common.collect.Lists;
import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.DescriptorProtos.FieldDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.FileDescriptorSet;
import com.google.protobuf.DescriptorProtos.MethodDescriptorProto;
import com.google.protobuf.ExtensionRegistry;
import com.google.protobuf.TextFormat;
import dev.boardwire.v1.PermissionProto;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Writes the API reference from the contract: a page for each file. */
final class Reference {
  private static final String NOTICE = "<!-- Generated from the .proto files. Do not edit. -->\n\n";

  private final List<FileDescriptorProto> files;
  private final Map<String, String> pageOfType = new HashMap<>();

  Reference(Path descriptors) throws IOException {
    ExtensionRegistry options = ExtensionRegistry.newInstance();
    options.add(PermissionProto.permission);
    options.add(ValidateProto.field);
    files =
        FileDescriptorSet.parseFrom(Files.readAllBytes(descriptors), options).getFileList().stream()
            .filter(file -> file.getPackage().equals("boardwire.v1"))
            .sorted(Comparator.comparing(FileDescriptorProto::getName))
            .toList();
    for (FileDescriptorProto file : files) {
      file.getMessageTypeList().forEach(type -> pageOfType.put(type.getName(), pageOf(file)));
      file.getEnumTypeList().forEach(type -> pageOfType.put(type.getName(), pageOf(file)));
    }
  }

  private static String pageOf(FileDescriptorProto file) {
    return file.getName().replaceAll(".*/|\\.proto", "") + ".md";
  }

  Map<String, String> pages() {
    Map<String, String> pages = new TreeMap<>();
    StringBuilder index =
        new StringBuilder(
            NOTICE
                + "# API reference\n\nThe package `boardwire.v1`. [The gRPC API](../api.md) has what all RPCs share.\n\n| File | What it has |\n|---|---|\n");
    for (FileDescriptorProto file : files) {
      Page page = new Page(file);
      pages.put(pageOf(file), page.write());
      index.append(
          "| [%s](%s) | %s |\n"
              .formatted(pageOf(file).replace(".md", ""), pageOf(file), page.summary()));
    }
    pages.put("README.md", index.toString());
    return pages;
  }

  private final class Page {
    private static final int MESSAGES = FileDescriptorProto.MESSAGE_TYPE_FIELD_NUMBER;
    private static final int ENUMS = FileDescriptorProto.ENUM_TYPE_FIELD_NUMBER;
    private static final int SERVICES = FileDescriptorProto.SERVICE_FIELD_NUMBER;

    /** The number of a message's fields, an enum's values and a service's methods alike. */
    private static final int MEMBERS = 2;

    private final FileDescriptorProto file;
    private final Map<List<Integer>, String> comments = new HashMap<>();
    private final StringBuilder text = new StringBuilder(NOTICE);
    private final Set<String> written = new HashSet<>();

    Page(FileDescriptorProto file) {
      this.file = file;
      file.getSourceCodeInfo()
          .getLocationList()
          .forEach(
              place -> comments.put(List.copyOf(place.getPathList()), place.getLeadingComments()));
    }

    private String comment(Integer... path) {
      return comments
          .getOrDefault(List.of(path), "")
          .strip()
          .replaceAll("\\s+", " ")
          .replaceAll("[|<*\\[]", "\\\\$0");
    }

    String summary() {
      return file.getServiceCount() > 0
          ? comment(SERVICES, 0).replaceFirst("(?<=\\.) .*", "")
          : Stream.concat(
                  file.getMessageTypeList().stream().map(type -> type.getName()),
                  file.getEnumTypeList().stream().map(type -> type.getName()))
              .limit(4)
              .collect(joining(", "));
    }

    String write() {
      text.append("# %s\n".formatted(file.getName()));
      for (int service = 0; service < file.getServiceCount(); service++) {
        text.append(
            "\n## %s\n\n%s\n"
                .formatted(file.getService(service).getName(), comment(SERVICES, service)));
        for (int index = 0; index < file.getService(service).getMethodCount(); index++) {
          MethodDescriptorProto rpc = file.getService(service).getMethod(index);
          text.append(
              "\n### %s\n\n%s\n\nPermission: `%s`.\n"
                  .formatted(
                      rpc.getName(),
                      comment(SERVICES, service, MEMBERS, index),
                      rpc.getOptions()
                          .getExtension(PermissionProto.permission)
                          .name()
                          .replace("PERMISSION_", "")));
          writeFields(
              simple(rpc.getInputType()),
              rpc.getClientStreaming() ? "Requests (a stream)" : "Request");
          writeFields(
              simple(rpc.getOutputType()),
              rpc.getServerStreaming() ? "Responses (a stream)" : "Response");
        }
      }
      text.append("\n## Types\n");
      for (int index = 0; index < file.getMessageTypeCount(); index++) {
        String name = file.getMessageType(index).getName();
        if (!written.contains(name)) {
          text.append("\n### %s\n\n%s\n".formatted(name, comment(MESSAGES, index)));
          writeFields(name, "Field");
        }
      }
      for (int index = 0; index < file.getEnumTypeCount(); index++) {
        text.append(
            "\n### %s\n\n%s\n\n| Value | Meaning |\n|---|---|\n"
                .formatted(file.getEnumType(index).getName(), comment(ENUMS, index)));
        for (int value = 0; value < file.getEnumType(index).getValueCount(); value++) {
          text.append(
              "| `%s` | %s |\n"
                  .formatted(
                      file.getEnumType(index).getValue(value).getName(),
                      comment(ENUMS, index, MEMBERS, value)));
        }
      }
      return text.toString().replaceFirst("\n## Types\n$", "");
    }

    private void writeFields(String name, String heading) {
      written.add(name);
      int index =
          Lists.transform(file.getMessageTypeList(), DescriptorProto::getName).indexOf(name);
      DescriptorProto message = file.getMessageType(index);
      if (message.getFieldCount() > 0) {
        text.append("\n| %s | Type | Meaning |\n|---|---|---|\n".formatted(heading));
      }
      for (int number = 0; number < message.getFieldCount(); number++) {
        FieldDescriptorProto field = message.getField(number);
        String rules =
            TextFormat.printer()
                .emittingSingleLine(true)
                .printToString(field.getOptions().getExtension(ValidateProto.field))
                .replaceAll("\\w+ \\{ |(?<= )\\}|ignore: \\w+", "")
                .strip()
                .replaceAll(" +", " ")
                .replace("|", "\\|");
        text.append(
            "| `%s` | %s | %s%s |\n"
                .formatted(
                    field.getName(),
                    typeOf(message, field),
                    comment(MESSAGES, index, MEMBERS, number),
                    rules.isEmpty() ? "" : " `" + rules + "`"));
      }
    }

    private String typeOf(DescriptorProto message, FieldDescriptorProto field) {
      Optional<DescriptorProto> entry =
          message.getNestedTypeList().stream()
              .filter(
                  type ->
                      type.getOptions().getMapEntry()
                          && type.getName().equals(simple(field.getTypeName())))
              .findAny();
      if (entry.isPresent()) {
        return "map of %s to %s"
            .formatted(nameOf(entry.get().getField(0)), nameOf(entry.get().getField(1)));
      }
      String prefix =
          field.getLabel() == FieldDescriptorProto.Label.LABEL_REPEATED
              ? "repeated "
              : field.getProto3Optional() ? "optional " : "";
      return prefix
          + nameOf(field)
          + (field.hasOneofIndex() && !field.getProto3Optional()
              ? ", one of `" + message.getOneofDecl(field.getOneofIndex()).getName() + "`"
              : "");
    }

    private String nameOf(FieldDescriptorProto field) {
      String name = simple(field.getTypeName());
      if (name.isEmpty()) {
        return field.getType().name().replace("TYPE_", "").toLowerCase(Locale.ROOT);
      }
      // A request's fields are under the heading of its RPC.
      return pageOfType.containsKey(name)
          ? "[%s](%s#%s)"
              .formatted(
                  name,
                  pageOfType.get(name),
                  name.replaceFirst("(Request|Response)$", "").toLowerCase(Locale.ROOT))
          : name;
    }
  }

  private static String simple(String typeName) {
    return typeName.substring(typeName.lastIndexOf('.') + 1);
  }
}
