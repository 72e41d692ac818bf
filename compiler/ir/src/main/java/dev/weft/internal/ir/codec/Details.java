package dev.weft.internal.ir.codec;

import com.google.protobuf.ByteString;
import dev.weft.internal.ir.Access;
import dev.weft.internal.ir.Cases;
import dev.weft.internal.ir.InlineAssembly;
import dev.weft.internal.ir.InvalidInputException;
import dev.weft.internal.ir.Signature;
import dev.weft.internal.ir.Symbol;
import dev.weft.v1.IrAccess;
import dev.weft.v1.IrAssembly;
import dev.weft.v1.IrAssemblyOperand;
import dev.weft.v1.IrCases;
import dev.weft.v1.IrPiece;
import dev.weft.v1.IrSignature;
import dev.weft.v1.IrSymbol;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The messages of symbols, signatures and the other details, in both directions. */
final class Details {
    private Details() {}

    static IrSymbol encode(Symbol symbol) {
        IrSymbol.Builder message = IrSymbol.newBuilder()
                .setName(symbol.name())
                .setKind(Enums.KINDS.encode(symbol.kind()))
                .setLinkage(Enums.LINKAGES.encode(symbol.linkage()))
                .setVisibility(Enums.VISIBILITIES.encode(symbol.visibility()))
                .setSize(symbol.size())
                .setAlignment(symbol.alignment())
                .setSection(symbol.section());
        symbol.traits().forEach(trait -> message.addTraits(Enums.TRAITS.encode(trait)));
        return message.build();
    }

    static Symbol decode(IrSymbol message) {
        Set<Symbol.Trait> traits = EnumSet.noneOf(Symbol.Trait.class);
        message.getTraitsList().forEach(trait -> traits.add(Enums.TRAITS.decode(trait)));
        return new Symbol(
                message.getName(),
                Enums.KINDS.decode(message.getKind()),
                Enums.LINKAGES.decode(message.getLinkage()),
                Enums.VISIBILITIES.decode(message.getVisibility()),
                traits,
                message.getSize(),
                message.getAlignment(),
                message.getSection());
    }

    static IrAccess encode(Access access) {
        return IrAccess.newBuilder()
                .setAlignment(access.alignment())
                .setIsVolatile(access.isVolatile())
                .setOrdering(Enums.ORDERINGS.encode(access.ordering()))
                .setType(access.type())
                .setField(access.field())
                .setRegion(access.region())
                .build();
    }

    static Access decode(IrAccess message) {
        return new Access(
                message.getAlignment(),
                message.getIsVolatile(),
                Enums.ORDERINGS.decode(message.getOrdering()),
                message.getType(),
                message.getField(),
                message.getRegion());
    }

    static IrSignature encode(Signature signature) {
        IrSignature.Builder message = IrSignature.newBuilder().setVariadic(signature.variadic());
        signature.parameters().forEach(piece -> message.addParameters(encode(piece)));
        signature.results().forEach(piece -> message.addResults(encode(piece)));
        return message.build();
    }

    static Signature decode(IrSignature message) {
        return new Signature(
                pieces(message.getParametersList()), pieces(message.getResultsList()), message.getVariadic());
    }

    static IrCases encode(Cases cases) {
        IrCases.Builder message = IrCases.newBuilder();
        cases.entries().forEach(entry -> message.addValues(entry.value()).addTargets(entry.successor()));
        return message.build();
    }

    static Cases decode(IrCases message) {
        if (message.getValuesCount() != message.getTargetsCount()) {
            throw new InvalidInputException("a switch needs one target for each value");
        }
        return new Cases(IntStream.range(0, message.getValuesCount())
                .mapToObj(i -> new Cases.Case(message.getValues(i), message.getTargets(i)))
                .toList());
    }

    static IrAssembly encode(InlineAssembly assembly) {
        IrAssembly.Builder message = IrAssembly.newBuilder()
                .setTemplate(ByteString.copyFrom(assembly.template(), StandardCharsets.ISO_8859_1))
                .addAllClobbers(assembly.clobbers())
                .setIsVolatile(assembly.isVolatile());
        for (InlineAssembly.Operand operand : assembly.operands()) {
            message.addOperands(IrAssemblyOperand.newBuilder()
                    .setConstraint(operand.constraint())
                    .setType(Enums.TYPES.encode(operand.type()))
                    .setInMemory(operand.inMemory()));
        }
        return message.build();
    }

    static InlineAssembly decode(IrAssembly message) {
        return new InlineAssembly(
                message.getTemplate().toString(StandardCharsets.ISO_8859_1),
                message.getOperandsList().stream()
                        .map(operand -> new InlineAssembly.Operand(
                                operand.getConstraint(), Enums.TYPES.decode(operand.getType()), operand.getInMemory()))
                        .toList(),
                message.getClobbersList(),
                message.getIsVolatile());
    }

    private static IrPiece encode(Signature.Piece piece) {
        return IrPiece.newBuilder()
                .setType(Enums.TYPES.encode(piece.type()))
                .setExtension(Enums.EXTENSIONS.encode(piece.extension()))
                .setPlace(Enums.PLACES.encode(piece.place()))
                .setIndex(piece.index())
                .setSize(piece.size())
                .setAlignment(piece.alignment())
                .setRestricted(piece.restricted())
                .build();
    }

    private static List<Signature.Piece> pieces(List<IrPiece> messages) {
        List<Signature.Piece> pieces = new ArrayList<>(messages.size());
        for (IrPiece message : messages) {
            pieces.add(new Signature.Piece(
                    Enums.TYPES.decode(message.getType()),
                    Enums.EXTENSIONS.decode(message.getExtension()),
                    Enums.PLACES.decode(message.getPlace()),
                    message.getIndex(),
                    message.getSize(),
                    message.getAlignment(),
                    message.getRestricted()));
        }
        return pieces;
    }
}
