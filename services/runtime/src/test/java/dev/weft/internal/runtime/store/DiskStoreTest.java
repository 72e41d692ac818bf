package dev.weft.internal.runtime.store;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiskStoreTest {
    @TempDir
    Path folder;

    @Test
    void entriesOutliveTheProcess() {
        store(key(1), value("one"));
        try (DiskStore reopened = new DiskStore(folder, 1 << 20)) {
            assertEquals(Map.of(key(1), value("one")), reopened.getAll(List.of(key(1), key(2))));
        }
    }

    @Test
    void anEntryIsFoundAsSoonAsItIsPut() {
        try (DiskStore store = new DiskStore(folder, 1 << 24)) {
            for (int i = 0; i < 200; i++) {
                store.put(key(i), value("v" + i));
                assertEquals(value("v" + i), store.get(key(i)));
            }
        }
    }

    @Test
    void everyFlippedByteAndEveryTruncationIsAMiss() throws IOException {
        store(key(1), value("some assembly"));
        Path file = files().get(0);
        byte[] whole = Files.readAllBytes(file);
        try (DiskStore store = new DiskStore(folder, 1 << 20)) {
            for (int i = 0; i < whole.length; i++) {
                byte[] flipped = whole.clone();
                flipped[i] ^= 0x10;
                Files.write(file, flipped);
                assertNull(store.get(key(1)));
                Files.write(file, Arrays.copyOf(whole, i));
                assertNull(store.get(key(1)));
            }
        }
        store(key(1), value("again"));
        assertEquals(value("again"), Seal.open(key(1), Files.readAllBytes(file)));
    }

    @Test
    void anEntryUnderAnotherKeyIsAMiss() {
        assertNull(Seal.open(key(2), Seal.close(key(1), value("one"))));
    }

    @Test
    void theLeastRecentlyUsedEntriesGoFirst() throws IOException {
        for (int i = 0; i < 10; i++) {
            store(key(i), value("old"));
        }
        for (Path file : files()) {
            Files.setLastModifiedTime(file, FileTime.fromMillis(1000));
        }
        Path foreign = Files.writeString(folder.resolve("notes.txt"), "not an entry");
        Files.setLastModifiedTime(foreign, FileTime.fromMillis(0));
        try (DiskStore store = new DiskStore(folder, 10 * 4096)) {
            assertNotNull(store.get(key(3)));
            for (int i = 10; i < 17; i++) {
                store.put(key(i), value("new"));
            }
        }
        assertTrue(files().size() <= 11);
        assertTrue(Files.exists(foreign));
        try (DiskStore store = new DiskStore(folder, 10 * 4096)) {
            assertEquals(2, store.getAll(List.of(key(3), key(16))).size());
        }
    }

    @Test
    void aFolderThatCannotBeWrittenOnlyCausesMisses() throws IOException {
        Path notAFolder = Files.writeString(folder.resolve("cache"), "");
        DiskStore store = new DiskStore(notAFolder, 1 << 20);
        store.put(key(1), value("one"));
        store.close();
        assertNull(store.get(key(1)));
    }

    @Test
    void memoryKeepsWhatItReadAndStaysWithinItsBound() throws IOException {
        DiskStore disk = new DiskStore(folder, 1 << 24);
        MemoryStore memory = new MemoryStore(20_000, disk);
        List<String> keys = IntStream.range(0, 100).mapToObj(DiskStoreTest::key).toList();
        keys.forEach(key -> memory.put(key, value("x".repeat(1000))));
        disk.close();
        assertEquals(100, memory.getAll(keys).size());
        for (Path file : files()) {
            Files.delete(file);
        }
        int kept = memory.getAll(keys).size();
        assertTrue(kept > 0 && kept <= 20, "kept " + kept);
    }

    @Test
    void keysDependOnWhereFieldsEnd() {
        assertNotEquals(
                new KeyDigest("k").add("ab").add("c").finish(),
                new KeyDigest("k").add("a").add("bc").finish());
    }

    private void store(String key, ByteString value) {
        try (DiskStore store = new DiskStore(folder, 1 << 20)) {
            store.put(key, value);
        }
    }

    private List<Path> files() throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            return all.filter(Files::isRegularFile).toList();
        }
    }

    private static String key(int number) {
        return new KeyDigest("test").add("" + number).finish();
    }

    private static ByteString value(String text) {
        return ByteString.copyFromUtf8(text);
    }
}
