package dev.weft.internal.ir.codec;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.text.IrParser;
import dev.weft.v1.IrFunction;
import dev.weft.v1.IrModule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;

/**
 * A digest that overlooked a field would make the cache give stale code. So every field that the protocol has, now or
 * later, is changed in every place of a sample, and no two different functions may share a digest.
 */
class IrDigestTest {
    /** Here the order of predecessors, and whether an operand is in memory, can change alone. */
    private static final String MORE = """
            function @more (ptr %p, i1 %c) {
            b0:
              branch %c -> b1, b2
            b1:
              asm %p [text "" operand "rm" ptr]
              jump -> b2
            b2:
              return
            }
            """;

    private final Map<ByteString, IrFunction> byDigest = new HashMap<>();
    private final Set<String> unchangedFields = new TreeSet<>();

    @Test
    void everyFieldOfAFunctionReachesItsDigest() throws IOException {
        Path sample = Path.of("src/test/resources/everything.ir");
        IrModule module = IrEncoder.encode(IrParser.parse("everything.ir", Files.readString(sample) + MORE));
        listFields(IrFunction.getDescriptor());
        for (int i = 0; i < module.getFunctionsCount(); i++) {
            int place = i;
            IrFunction original = check(module, place, module.getFunctions(place));
            change(original, (field, changed) -> {
                if (!check(module, place, (IrFunction) changed).equals(original)) {
                    unchangedFields.remove(field.getFullName());
                }
            });
        }
        assertEquals(Set.of(), unchangedFields, "the sample gives these fields no valid change");
    }

    /** Returns the function as it is encoded again; or the module's own, if the changed one is malformed. */
    private IrFunction check(IrModule sample, int place, IrFunction changed) {
        Module module;
        try {
            module = IrDecoder.decode(
                    sample.toBuilder().setFunctions(place, changed).build());
        } catch (InvalidInputException malformed) {
            return sample.getFunctions(place);
        }
        Function function = List.copyOf(module.functions()).get(place);
        IrFunction message = IrEncoder.encode(function);
        assertEquals(byDigest.computeIfAbsent(ByteString.copyFrom(IrDigest.of(function)), key -> message), message);
        return message;
    }

    private void listFields(Descriptor type) {
        for (FieldDescriptor field : type.getFields()) {
            if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE) {
                listFields(field.getMessageType());
            } else {
                unchangedFields.add(field.getFullName());
            }
        }
    }

    /** Gives each message that differs from this one in one field, however deep. */
    private static void change(Message message, BiConsumer<FieldDescriptor, Message> sink) {
        for (FieldDescriptor field : message.getDescriptorForType().getFields()) {
            BiConsumer<FieldDescriptor, Object> set = (changed, value) -> sink.accept(
                    changed, message.toBuilder().setField(field, value).build());
            if (field.isRepeated()) {
                changeList(field, (List<?>) message.getField(field), set);
            } else if (!field.hasPresence() || message.hasField(field)) {
                changeValue(field, message.getField(field), set);
            }
        }
    }

    private static void changeList(FieldDescriptor field, List<?> list, BiConsumer<FieldDescriptor, Object> sink) {
        List<Object> reversed = new ArrayList<>(list);
        Collections.reverse(reversed);
        sink.accept(field, reversed);
        for (int i = 0; i < list.size(); i++) {
            int place = i;
            changeValue(field, list.get(place), (changed, value) -> {
                List<Object> copy = new ArrayList<>(list);
                copy.set(place, value);
                sink.accept(changed, copy);
            });
        }
    }

    private static void changeValue(FieldDescriptor field, Object value, BiConsumer<FieldDescriptor, Object> sink) {
        List<?> others = switch (field.getJavaType()) {
            case INT -> List.of((int) value + 1, (int) value - 1, (int) value * 2);
            case LONG -> List.of((long) value + 1, (long) value * 2);
            case BOOLEAN -> List.of(!(boolean) value);
            case STRING -> List.of(value + "x", "");
            case BYTE_STRING -> List.of(((ByteString) value).concat(ByteString.copyFromUtf8("x")));
            case ENUM -> neighbours((EnumValueDescriptor) value);
            case MESSAGE -> {
                change((Message) value, sink::accept);
                yield List.of();
            }
            case FLOAT, DOUBLE -> throw new AssertionError(field);
        };
        others.forEach(other -> sink.accept(field, other));
    }

    private static List<EnumValueDescriptor> neighbours(EnumValueDescriptor constant) {
        List<EnumValueDescriptor> all = constant.getType().getValues();
        return all.subList(Math.max(0, constant.getIndex() - 2), Math.min(all.size(), constant.getIndex() + 3));
    }
}
