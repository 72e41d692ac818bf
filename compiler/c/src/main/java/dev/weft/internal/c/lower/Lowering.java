package dev.weft.internal.c.lower;

import dev.weft.internal.c.abi.CallingConvention;
import dev.weft.internal.c.abi.Shapes;
import dev.weft.internal.c.ast.Function;
import dev.weft.internal.c.ast.Symbol;
import dev.weft.internal.c.ast.TranslationUnit;
import dev.weft.internal.c.ast.Variable;
import dev.weft.internal.c.lex.Diagnostics;
import dev.weft.internal.c.lex.Locations;
import dev.weft.internal.c.type.DataModel;
import dev.weft.internal.ir.Module;
import dev.weft.internal.ir.UnsupportedException;
import dev.weft.v1.CodeOptions;
import dev.weft.v1.OptimizationLevel;
import dev.weft.v1.Profile;
import dev.weft.v1.Settings;
import java.util.HashMap;
import java.util.Map;

/**
 * Turns a translation unit into a module.
 *
 * <p>Only the definitions that the object file must hold, and those that these refer to, are lowered. What a function
 * becomes depends on nothing but its own text and the declarations that it uses.
 */
public final class Lowering {
    final DataModel model;
    final Shapes shapes;
    final CodeOptions options;
    final Locations locations;
    final Symbols symbols;
    final AliasTags tags;
    final Module module = new Module();
    private final Profile profile;
    private final boolean wideVectors;

    private Lowering(TranslationUnit unit, Locations locations, Settings settings) {
        this.model = unit.model();
        this.shapes = new Shapes(model);
        this.options = settings.getOptions();
        this.profile = settings.getProfile();
        this.wideVectors = hasExtension("avx");
        this.locations = locations;
        this.symbols = new Symbols(unit, module);
        this.tags = new AliasTags(!options.getNoStrictAliasing() && isOptimizing());
    }

    /**
     * Lowers a unit that has no errors. What cannot be lowered is reported, and the module is then of no use. The
     * recursion is as deep as the tree, so this needs as much stack as the parser.
     */
    public static Module lower(TranslationUnit unit, Locations locations, Diagnostics diagnostics, Settings settings) {
        return new Lowering(unit, locations, settings).run(unit, diagnostics);
    }

    CallingConvention newConvention() {
        return CallingConvention.start(model, shapes, wideVectors);
    }

    boolean hasExtension(String name) {
        return profile.getExtensionsList().contains(name);
    }

    boolean isOptimizing() {
        return options.getLevelValue() > OptimizationLevel.OPTIMIZATION_LEVEL_O0_VALUE;
    }

    private Module run(TranslationUnit unit, Diagnostics diagnostics) {
        Map<Symbol, dev.weft.internal.ir.Function> functions = new HashMap<>();
        Map<Symbol, dev.weft.internal.ir.Variable> variables = new HashMap<>();
        StaticObjects objects = new StaticObjects(symbols, module);
        for (Symbol next = symbols.nextNeeded(); next != null; next = symbols.nextNeeded()) {
            if (next.aliasTarget() != null) {
                symbols.aliasTarget(next);
            } else if (next instanceof Variable variable) {
                variables.put(variable, objects.define(variable));
            } else if (next instanceof Function function && isWorthLowering(function)) {
                FunctionLowering lowering = new FunctionLowering(this, function);
                try {
                    functions.put(function, lowering.run());
                } catch (UnsupportedException e) {
                    diagnostics.unsupported(lowering.code.location(), String.valueOf(e.getMessage()));
                }
            }
        }
        for (Symbol definition : unit.definitions()) {
            dev.weft.internal.ir.Function function = functions.remove(definition);
            dev.weft.internal.ir.Variable variable = variables.remove(definition);
            if (function != null) {
                if (!unit.hasLibrary()) {
                    function.attributes().add(dev.weft.internal.ir.Function.Attribute.NO_LIBRARY);
                }
                module.add(function);
                objects.register((Function) definition);
            } else if (variable != null) {
                module.add(variable);
            } else if (definition.aliasTarget() != null) {
                objects.alias(definition);
            }
        }
        unit.assembly().forEach(statement -> module.addAssembly(statement.template()));
        return module;
    }

    private boolean isWorthLowering(Function function) {
        return !function.is(Symbol.Flag.INLINE_ONLY) || function.is(Symbol.Flag.ALWAYS_INLINE) || isOptimizing();
    }
}
