package dev.weft.internal.ir.codec;

import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Flag;
import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Op;
import dev.weft.internal.ir.Predicate;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.internal.ir.Type;
import dev.weft.v1.IrAttribute;
import dev.weft.v1.IrExtension;
import dev.weft.v1.IrFlag;
import dev.weft.v1.IrLinkage;
import dev.weft.v1.IrOpcode;
import dev.weft.v1.IrOrdering;
import dev.weft.v1.IrPlace;
import dev.weft.v1.IrPredicate;
import dev.weft.v1.IrSymbolKind;
import dev.weft.v1.IrTrait;
import dev.weft.v1.IrType;
import dev.weft.v1.IrVisibility;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Pairs each constant of one of the IR's enums with the constant of the same name in the protocol. */
final class Enums<J extends Enum<J>, P extends Enum<P>> {
    static final Enums<Op, IrOpcode> OPS = new Enums<>(Op.class, IrOpcode.class, "opcode");
    static final Enums<Type, IrType> TYPES = new Enums<>(Type.class, IrType.class, "type");
    static final Enums<Flag, IrFlag> FLAGS = new Enums<>(Flag.class, IrFlag.class, "flag");
    static final Enums<Predicate, IrPredicate> PREDICATES =
            new Enums<>(Predicate.class, IrPredicate.class, "predicate");
    static final Enums<Function.Attribute, IrAttribute> ATTRIBUTES =
            new Enums<>(Function.Attribute.class, IrAttribute.class, "attribute");
    static final Enums<Access.Ordering, IrOrdering> ORDERINGS =
            new Enums<>(Access.Ordering.class, IrOrdering.class, "ordering");
    static final Enums<Signature.Extension, IrExtension> EXTENSIONS =
            new Enums<>(Signature.Extension.class, IrExtension.class, "extension");
    static final Enums<Signature.Place, IrPlace> PLACES = new Enums<>(Signature.Place.class, IrPlace.class, "place");
    static final Enums<Symbol.Kind, IrSymbolKind> KINDS =
            new Enums<>(Symbol.Kind.class, IrSymbolKind.class, "symbol kind");
    static final Enums<Symbol.Linkage, IrLinkage> LINKAGES =
            new Enums<>(Symbol.Linkage.class, IrLinkage.class, "linkage");
    static final Enums<Symbol.Visibility, IrVisibility> VISIBILITIES =
            new Enums<>(Symbol.Visibility.class, IrVisibility.class, "visibility");
    static final Enums<Symbol.Trait, IrTrait> TRAITS = new Enums<>(Symbol.Trait.class, IrTrait.class, "trait");

    private final List<P> messages = new ArrayList<>();
    private final Map<P, J> constants;
    private final String noun;

    private Enums(Class<J> ours, Class<P> theirs, String noun) {
        this.noun = noun;
        constants = new EnumMap<>(theirs);
        String prefix = "IR_" + noun.toUpperCase(Locale.ROOT).replace(' ', '_') + "_";
        for (J constant : ours.getEnumConstants()) {
            P message = Enum.valueOf(theirs, prefix + constant.name());
            messages.add(message);
            constants.put(message, constant);
        }
    }

    P encode(J constant) {
        return messages.get(constant.ordinal());
    }

    J decode(P message) {
        J constant = constants.get(message);
        if (constant == null) {
            throw new InvalidInputException("missing or unknown " + noun);
        }
        return constant;
    }
}
