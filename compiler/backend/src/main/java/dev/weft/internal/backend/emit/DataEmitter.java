package dev.weft.internal.backend.emit;

import com.google.protobuf.ByteString;
import dev.weft.internal.backend.machine.AssemblyText;
import dev.weft.internal.backend.machine.Names;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Variable;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.Fragment;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the variables, aliases and file-scope assembly of a unit. */
public final class DataEmitter {
    private static final int BYTES_PER_LINE = 64;

    /** Fewer zeros than this are cheaper to write out than to skip. */
    private static final int SHORTEST_GAP = 16;

    private final CodeOptions options;

    /** The named sections that hold something writable. The assembler wants the same flags each time. */
    private final Set<String> writable = new HashSet<>();

    private DataEmitter(CodeOptions options) {
        this.options = options;
    }

    public static List<Fragment> emit(Module module, CodeOptions options, List<String> fileDirectives) {
        DataEmitter emitter = new DataEmitter(options);
        List<Fragment> fragments = new ArrayList<>();
        if (!fileDirectives.isEmpty()) {
            AssemblyText out = new AssemblyText();
            fileDirectives.forEach(out::line);
            fragments.add(Fragment.newBuilder().setText(out.toBytes()).build());
        }
        for (String text : module.assembly()) {
            AssemblyText out = new AssemblyText();
            out.line(".text");
            out.builder().append(text).append('\n');
            fragments.add(Fragment.newBuilder().setText(out.toBytes()).build());
        }
        for (Variable variable : module.variables()) {
            if (!variable.symbol().has(Symbol.Trait.READ_ONLY) || emitter.isRelocated(variable)) {
                emitter.writable.add(variable.symbol().section());
            }
        }
        module.variables().forEach(variable -> fragments.add(emitter.variable(variable)));
        module.aliases().forEach(alias -> fragments.add(alias(alias)));
        return fragments;
    }

    private static Fragment alias(Module.Alias alias) {
        AssemblyText out = new AssemblyText();
        String names = Names.quote(alias.symbol().name()) + ", "
                + Names.quote(alias.target().name());
        if (alias.symbol().isFileLocal() && !alias.target().has(Symbol.Trait.DEFINED)) {
            out.line(".weakref " + names);
        } else {
            Directives.define(out, alias.symbol());
            out.line(".set " + names);
        }
        return Directives.finish(Fragment.newBuilder(), out, alias.symbol(), List.of(alias.target()));
    }

    private Fragment variable(Variable variable) {
        Symbol symbol = variable.symbol();
        String name = Names.quote(symbol.name());
        AssemblyText out = new AssemblyText();
        Map<String, Symbol> references = new LinkedHashMap<>();
        if (symbol.linkage() == Symbol.Linkage.COMMON) {
            Directives.define(out, symbol);
            String directive = symbol.kind() == Symbol.Kind.THREAD_LOCAL ? ".tls_common " : ".comm ";
            out.line(directive + name + ", " + Math.max(1, symbol.size()) + ", " + symbol.alignment());
            return Directives.finish(Fragment.newBuilder(), out, symbol, List.of());
        }
        boolean zero = isZero(variable);
        section(out, variable, zero);
        Directives.define(out, symbol);
        if (symbol.alignment() > 1) {
            out.line(".balign " + symbol.alignment());
        }
        out.label(name);
        long at = 0;
        for (Variable.Datum datum : zero ? List.<Variable.Datum>of() : variable.contents()) {
            skip(out, datum.offset() - at);
            if (datum instanceof Variable.Address address) {
                references.putIfAbsent(address.symbol().name(), address.symbol());
                String sum = Names.plus(Names.quote(address.symbol().name()), address.addend());
                String directive = address.size() == 1 ? ".byte " : "." + address.size() + "byte ";
                out.line(directive + sum + (address.minus().isEmpty() ? "" : "-" + Names.quote(address.minus())));
            } else {
                bytes(out, ((Variable.Bytes) datum).data());
            }
            at = datum.offset() + datum.size();
        }
        skip(out, symbol.size() - at);
        if (symbol.linkage() != Symbol.Linkage.PRIVATE) {
            out.line(".size " + name + ", " + Math.max(at, symbol.size()));
        }
        return Directives.finish(Fragment.newBuilder(), out, symbol, references.values());
    }

    private void section(AssemblyText out, Variable variable, boolean zero) {
        Symbol symbol = variable.symbol();
        boolean threadLocal = symbol.kind() == Symbol.Kind.THREAD_LOCAL;
        String suffix = options.getDataSections() ? "." + symbol.name() : "";
        if (!symbol.section().isEmpty()) {
            boolean table = symbol.section().matches("\\.(init|fini|preinit)_array.*|\\.(data|bss)(\\..*)?");
            boolean code = symbol.section().matches("\\.text(\\..*)?");
            String flags =
                    threadLocal ? "awT" : code ? "ax" : table || writable.contains(symbol.section()) ? "aw" : "a";
            Directives.section(out, symbol.section(), flags);
        } else if (threadLocal) {
            Directives.section(out, (zero ? ".tbss" : ".tdata") + suffix, "awT");
        } else if (!symbol.has(Symbol.Trait.READ_ONLY)) {
            Directives.section(out, (zero ? ".bss" : ".data") + suffix, "aw");
        } else if (isRelocated(variable)) {
            Directives.section(out, ".data.rel.ro" + suffix, "aw");
        } else if (isMergeable(variable)) {
            out.line(".section .rodata.str1.1,\"aMS\",@progbits,1");
        } else {
            Directives.section(out, ".rodata" + suffix, "a");
        }
    }

    /** Whether the dynamic linker writes to the variable. */
    private boolean isRelocated(Variable variable) {
        return variable.contents().stream()
                .anyMatch(datum -> datum instanceof Variable.Address address
                        && address.minus().isEmpty());
    }

    private static boolean isZero(Variable variable) {
        for (Variable.Datum datum : variable.contents()) {
            if (!(datum instanceof Variable.Bytes bytes) || zerosAt(bytes.data(), 0) < bytes.size()) {
                return false;
            }
        }
        return true;
    }

    /** Whether the linker may take the variable for a C string: its only zero byte is its last. */
    private static boolean isMergeable(Variable variable) {
        Symbol symbol = variable.symbol();
        if (!symbol.has(Symbol.Trait.STRING)
                || symbol.alignment() > 1
                || variable.contents().size() != 1
                || !(variable.contents().get(0) instanceof Variable.Bytes bytes)
                || bytes.offset() != 0) {
            return false;
        }
        int length = 0;
        while (length < bytes.size() && bytes.data().byteAt(length) != 0) {
            length++;
        }
        return length == symbol.size() - 1;
    }

    private static void skip(AssemblyText out, long count) {
        if (count > 0) {
            out.line(".zero " + count);
        }
    }

    private static int zerosAt(ByteString data, int start) {
        int end = start;
        while (end < data.size() && data.byteAt(end) == 0) {
            end++;
        }
        return end - start;
    }

    private static void bytes(AssemblyText out, ByteString data) {
        int at = 0;
        while (at < data.size()) {
            int zeros = zerosAt(data, at);
            if (zeros >= SHORTEST_GAP) {
                skip(out, zeros);
                at += zeros;
                continue;
            }
            StringBuilder text = out.builder().append("\t.ascii \"");
            for (int end = Math.min(data.size(), at + BYTES_PER_LINE); at < end; at++) {
                int c = data.byteAt(at) & 0xFF;
                if (c >= ' ' && c <= '~' && c != '"' && c != '\\') {
                    text.append((char) c);
                } else {
                    text.append('\\').append(c >> 6).append(c >> 3 & 7).append(c & 7);
                }
            }
            text.append("\"\n");
        }
    }
}
