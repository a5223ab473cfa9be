package dev.boardwire.acceptance.limits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import build.buf.validate.ValidateProto;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DynamicMessage;
import dev.boardwire.client.GenericClient;
import dev.boardwire.server.platform.rpc.MessageValidator;
import java.util.List;
import org.junit.jupiter.api.Test;

class PatternsTest {
  @Test
  void textThatDoesNotFitItsPatternIsRefusedInWords() {
    List<FieldDescriptor> fields =
        GenericClient.services().stream()
            .flatMap(service -> service.getFile().getMessageTypes().stream())
            .flatMap(type -> type.getFields().stream())
            .filter(
                field ->
                    field.getOptions().getExtension(ValidateProto.field).getString().hasPattern())
            .toList();

    assertThat(fields)
        .hasSizeGreaterThan(30)
        .allSatisfy(
            field ->
                assertThatThrownBy(
                        () ->
                            MessageValidator.check(
                                DynamicMessage.newBuilder(field.getContainingType())
                                    .setField(field, "?")
                                    .build()))
                    .hasMessageContaining(field.getName())
                    .hasMessageNotContaining("regex"));
  }
}
