package dev.weft.internal.ir.analysis;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weft.internal.ir.Function;
import dev.weft.internal.ir.Value;
import dev.weft.internal.ir.text.IrParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each case names two accesses or calls of one function, and says whether they may touch the same bytes. */
class AliasingTest {
    private static final String TEXT = """
            declare @a [data size 64]
            declare @b [data size 64]
            declare @twin [data aliased size 64]
            declare @table [data read_only size 64]
            function @f (ptr %p, ptr %q, ptr restrict %r, i32 %i, i1 %c) {
              %own = slot 16 align 8
              %shown = slot 16 align 8
            b0:
              %onP = load i32 %p
              %onQ = load i32 %q
              %onR = load i32 %r
              %onA = load i32 @a
              %onB = load i32 @b
              %onTwin = load i32 @twin
              %onTable = load i32 @table
              %onOwn = load i32 %own
              %onShown = load i32 %shown
              %intP = load i32 %p [type int field s.x]
              %floatP = load f32 %p [type float]
              %floatQ = load f32 %q [type float]
              %fieldQ = load i32 %q [type int field s.y]
              %call = call i32 @g, %shown
              %found = load ptr %p
              %onFound = load i32 %found
              %new = call ptr @malloc, i64 8 [allocates]
              %onNew = load i32 %new
              %either = select ptr %c, %own, @a
              %onEither = load i32 %either
              %0 = sext i64 %i
              %1 = shl i64 %0, 3
              %2 = ptradd ptr %p, %1
              %element = load i32 %2
              %3 = add i32 %i, 1 [nsw]
              %4 = sext i64 %3
              %5 = shl i64 %4, 3
              %6 = ptradd ptr %p, %5
              %next = load i32 %6
              %7 = ptradd ptr %6, 4
              %odd = load i32 %7
              %8 = and i64 %0, 63
              %masked = ptradd ptr @a, %8
              return
            }
            """;

    private final Function function = IrParser.parse("test.ir", TEXT).function("f");
    private final Aliasing aliasing = new Aliasing(function);

    private Value named(String name) {
        return function.entry().instructions().stream()
                .filter(value -> value.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @CsvSource({
        "onP, onQ, true, true",
        "onP, onA, true, true",
        "onA, onB, false, false",
        "onA, onTwin, true, true",
        "onP, onR, false, false",
        "onR, onFound, false, false",
        "onP, onShown, false, false",
        "onFound, onShown, true, true",
        "onFound, onOwn, false, false",
        "onFound, onNew, false, false",
        "onEither, onOwn, true, true",
        "onEither, onB, false, false",
        "element, next, false, true",
        "element, odd, false, false",
        "element, onP, true, true",
        "call, onOwn, false, false",
        "call, onShown, true, true",
    })
    void tellsAccessesApart(String one, String other, boolean atOnce, boolean ever) {
        assertEquals(atOnce, aliasing.mayOverlap(named(one), named(other)));
        assertEquals(atOnce, aliasing.mayOverlap(named(other), named(one)));
        assertEquals(ever, aliasing.mayEverOverlap(named(one), named(other)));
    }

    @ParameterizedTest
    @CsvSource({"intP, floatQ, false", "intP, fieldQ, false", "intP, floatP, true"})
    void typesPartLocationsButNeverLetInstructionsChangePlaces(String one, String other, boolean overlap) {
        assertEquals(overlap, aliasing.mayOverlap(Location.of(named(one)), Location.of(named(other))));
        assertTrue(aliasing.mayOverlap(named(one), named(other)));
    }

    @ParameterizedTest
    @CsvSource({
        "onP, true",
        "onA, true",
        "onShown, true",
        "onEither, true",
        "onOwn, false",
        "onR, false",
        "onTable, false"
    })
    void aCallChangesWhatItCanFind(String access, boolean modified) {
        assertEquals(modified, aliasing.mayModify(named("call"), named(access)));
    }

    @Test
    void aCallThatNeverReturnsShowsStoresThroughARestrictPointer() {
        assertTrue(aliasing.mayRead(named("call"), named("onR")));
        assertFalse(aliasing.mayRead(named("call"), named("onOwn")));
    }

    @Test
    void onlyAddressesInsideKnownObjectsAreDereferenceable() {
        assertTrue(aliasing.isDereferenceable(named("masked"), 1));
        assertFalse(aliasing.isDereferenceable(named("masked"), 2));
        assertFalse(aliasing.isDereferenceable(named("found"), 1));
    }
}
