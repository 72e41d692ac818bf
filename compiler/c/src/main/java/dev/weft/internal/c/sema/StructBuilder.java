package dev.weft.internal.c.sema;

import dev.weft.internal.c.ast.Expression;
import dev.weft.internal.c.type.BasicType;
import dev.weft.internal.c.type.StructLayout;
import dev.weft.internal.c.type.StructType;
import dev.weft.internal.c.type.Type;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Checks the members of one structure or union as they are read, and lays them out at its end. */
public final class StructBuilder {
    /** A member; the width is -1 unless it is a bit-field. */
    private record Pending(@Nullable String name, Type type, int width, Attributes attributes, int at) {}

    private final Analyzer analyzer;
    private final StructType type;
    private final List<Pending> members = new ArrayList<>();
    private final Set<String> names = new HashSet<>();

    public StructBuilder(Analyzer analyzer, StructType type) {
        this.analyzer = analyzer;
        this.type = type;
    }

    /** Adds a member that is no bit-field. One without a name is an anonymous structure or union. */
    public void addMember(Declaration member) {
        Type memberType = member.type();
        if (memberType.isVariablyModified() && !analyzer.frame().inFunction()) {
            throw analyzer.reject(member.at(), "variably modified '" + member.name() + "' outside a function");
        }
        if (memberType.hasVariableSize()) {
            throw analyzer.reporter.unsupported(member.at(), "members of variable size are not supported");
        }
        if (memberType.isFunction() || (!memberType.isComplete() && !memberType.isArray())) {
            String kind = memberType.isFunction() ? "function" : "incomplete";
            throw analyzer.reject(
                    member.at(), "member '" + member.name() + "' has " + kind + " type '" + memberType + "'");
        }
        add(member, member.attributes().has("may_alias") ? memberType.qualified(Type.MAY_ALIAS) : memberType, -1);
    }

    /** Adds a bit-field; {@code saysSigned} if its specifiers hold the keyword. */
    public void addBitField(Declaration member, Expression rawWidth, boolean saysSigned) {
        Type declared = member.type();
        if (!declared.isInteger() || !declared.isComplete() || declared.has(Type.ATOMIC)) {
            throw analyzer.reject(member.at(), "bit-field has invalid type '" + declared + "'");
        }
        long width = analyzer.integerConstant(
                rawWidth,
                "the width of the bit-field",
                member.name().isEmpty() ? 0 : 1,
                declared.isBool() ? 1 : declared.basic().bits());
        if (analyzer.dialect.options().getUnsignedBitfields()
                && !saysSigned
                && declared.bare() instanceof BasicType basic
                && basic.isSigned()) {
            declared = basic.unsigned().qualified(declared.qualifiers());
        }
        add(member, declared, (int) width);
    }

    private void add(Declaration member, Type memberType, int width) {
        if (!members.isEmpty() && !members.get(members.size() - 1).type().isComplete()) {
            analyzer.reporter.error(members.get(members.size() - 1).at(), "flexible array member not at end of struct");
        }
        String name = member.name().isEmpty() ? null : member.name();
        claimNames(name, memberType, member.at());
        members.add(new Pending(name, memberType, width, member.attributes(), member.at()));
    }

    private void claimNames(@Nullable String name, Type memberType, int at) {
        if (name != null && !names.add(name)) {
            analyzer.reporter.error(at, "duplicate member '" + name + "'");
        } else if (name == null && memberType.bare() instanceof StructType anonymous) {
            anonymous.fields().forEach(field -> claimNames(field.name(), field.type(), at));
        }
    }

    /** The limit that {@code #pragma pack} sets now. It is read at the closing brace. */
    public int packLimit() {
        return analyzer.pragmas.packLimit();
    }

    public void finish(Attributes attributes, int packLimit, int at) {
        if (type.isComplete()) {
            throw analyzer.reject(at, "redefinition of '" + type + "'");
        }
        StructLayout layout = new StructLayout(type, analyzer.model, packLimit);
        for (Pending member : members) {
            boolean packed = attributes.has("packed") || member.attributes().has("packed");
            if (member.width() >= 0) {
                layout.addBitField(
                        member.name(),
                        member.type(),
                        member.width(),
                        packed,
                        member.attributes().alignment());
            } else {
                layout.addMember(
                        member.name(),
                        member.type(),
                        packed,
                        member.attributes().alignment());
            }
            if (layout.size() > Limits.OBJECT_SIZE) {
                throw analyzer.reject(at, "type '" + type + "' is too large");
            }
        }
        layout.finish(attributes.alignment());
        if (type.depth() >= Limits.TYPE_DEPTH) {
            throw analyzer.reporter.beyondLimit(at, "the depth of a type", Limits.TYPE_DEPTH);
        }
        if (attributes.has("transparent_union") && type.isUnion()) {
            type.makeTransparent();
        }
        if (attributes.has("may_alias")) {
            type.allowAliasing();
        }
    }
}
