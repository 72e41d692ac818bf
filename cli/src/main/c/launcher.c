/*
 * The native half of weft-cc. It hands its command line to the resident agent, then does what the agent asks: reads
 * and writes files, prints, runs the assembler and the linker. So the agent, which serves many callers, acts with
 * this caller's folder, environment, umask and permissions, and a compile never waits for a JVM to start.
 *
 * A message is a count of fields, then each field's length and bytes; counts and lengths are 32-bit big-endian.
 * Caller.java describes the instructions, and JvmLauncher.java is the same program in Java.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    EXIT_FAULT = 4,
    ATTEMPTS = 3,
    LARGEST_FILE = 256 << 20,
    SETTLE_SECONDS = 2, /* a younger file may change again within one tick of the file system's clock */
    START_SECONDS = 120,
};

struct buffer {
    char *bytes;
    size_t length, capacity;
};

struct message {
    size_t count;
    char **fields; /* each ends in a zero byte, and the list in NULL */
    size_t *lengths;
};

struct temporary {
    struct temporary *next;
    char *path;
};

static struct buffer outgoing;
static uint32_t outgoing_fields;
static struct temporary *volatile temporaries;
static volatile pid_t child;
static bool repeatable = true; /* nothing has been printed or consumed, so another agent could start over */

static _Noreturn void fail(const char *what, const char *subject, int error)
{
    fprintf(stderr, "weft-cc: error: %s %s%s%s\n", what, subject, error ? ": " : "", error ? strerror(error) : "");
    exit(EXIT_FAULT);
}

static void *allocated(void *memory)
{
    if (!memory)
        fail("out of", "memory", 0);
    return memory;
}

static char *joined(const char *first, const char *second)
{
    char *result;
    return allocated(asprintf(&result, "%s%s", first, second) < 0 ? NULL : result);
}

static const char *variable(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && *value ? value : otherwise;
}

static void remove_temporaries(void)
{
    for (struct temporary *each = temporaries; each; each = each->next)
        unlink(each->path);
}

static void interrupted(int number)
{
    if (child > 0)
        kill(child, number);
    remove_temporaries();
    signal(number, SIG_DFL);
    raise(number);
}

/* Messages */

static char *reserve(struct buffer *buffer, size_t more)
{
    if (buffer->length + more > buffer->capacity) {
        buffer->capacity = 2 * (buffer->length + more);
        buffer->bytes = allocated(realloc(buffer->bytes, buffer->capacity));
    }
    return buffer->bytes + buffer->length;
}

static void put_bytes(const char *bytes, size_t length)
{
    if (!outgoing.length)
        outgoing.length = 4; /* room for the count */
    uint32_t prefix = htonl(length);
    char *end = reserve(&outgoing, 4 + length);
    memcpy(end, &prefix, 4);
    if (length)
        memcpy(end + 4, bytes, length);
    outgoing.length += 4 + length;
    outgoing_fields++;
}

static void put(const char *text)
{
    put_bytes(text, strlen(text));
}

static void put_number(int number)
{
    char text[16];
    snprintf(text, sizeof text, "%d", number);
    put(text);
}

static void put_error(int error)
{
    put(error ? strerror(error) : "");
}

/* Returns 0, or the error. */
static int write_all(int descriptor, const char *bytes, size_t length, bool is_socket)
{
    while (length) {
        ssize_t done = is_socket ? send(descriptor, bytes, length, MSG_NOSIGNAL) : write(descriptor, bytes, length);
        if (done < 0 && errno != EINTR && errno != EAGAIN)
            return errno;
        if (done > 0)
            bytes += done, length -= done;
    }
    return 0;
}

/* Sends the fields put so far, if any. A lost agent shows at the next receive. */
static void send_fields(FILE *agent)
{
    if (outgoing_fields) {
        uint32_t count = htonl(outgoing_fields);
        memcpy(outgoing.bytes, &count, 4);
        write_all(fileno(agent), outgoing.bytes, outgoing.length, true);
    }
    outgoing.length = outgoing_fields = 0;
}

static bool receive_number(FILE *agent, size_t *number)
{
    uint32_t raw = 0;
    bool whole = fread(&raw, 4, 1, agent) == 1;
    *number = ntohl(raw);
    return whole;
}

static bool receive(FILE *agent, struct message *message)
{
    for (size_t i = 0; i < message->count; i++)
        free(message->fields[i]);
    free(message->fields);
    free(message->lengths);
    if (!receive_number(agent, &message->count))
        return false;
    message->fields = allocated(calloc(message->count + 1, sizeof *message->fields));
    message->lengths = allocated(calloc(message->count + 1, sizeof *message->lengths));
    for (size_t i = 0; i < message->count; i++) {
        if (!receive_number(agent, &message->lengths[i]))
            return false;
        message->fields[i] = allocated(calloc(message->lengths[i] + 1, 1));
        if (fread(message->fields[i], 1, message->lengths[i], agent) != message->lengths[i])
            return false;
    }
    return true;
}

/* Instructions */

static int read_all(int descriptor, struct buffer *content)
{
    while (content->length <= LARGEST_FILE) {
        ssize_t done = read(descriptor, reserve(content, 1 << 18), 1 << 18);
        if (done == 0)
            return 0;
        if (done > 0)
            content->length += done;
        else if (errno != EINTR)
            return errno;
    }
    return EFBIG;
}

static void read_file(const char *path, const char *known_stamp)
{
    static struct buffer content;
    char identity[40] = "", stamp[120] = "";
    struct stat status;
    bool standard_input = !strcmp(path, "-");
    int descriptor = standard_input ? dup(0) : open(path, O_RDONLY | O_NOCTTY);
    int error = descriptor < 0 || fstat(descriptor, &status) ? errno : S_ISDIR(status.st_mode) ? EISDIR : 0;
    content.length = 0;
    if (!error) {
        snprintf(identity, sizeof identity, "%jx %jx", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
        if (standard_input || !S_ISREG(status.st_mode)) {
            strcpy(stamp, "stream");
            repeatable = false;
        } else if (status.st_size && time(NULL) - status.st_ctime > SETTLE_SECONDS) {
            snprintf(stamp, sizeof stamp, "%s %jx %jx.%lx", identity, (uintmax_t)status.st_size,
                     (uintmax_t)status.st_ctime, status.st_ctim.tv_nsec);
        }
        if (!*known_stamp || strcmp(stamp, known_stamp))
            error = read_all(descriptor, &content);
    }
    if (descriptor >= 0)
        close(descriptor);
    put_error(error);
    put(identity);
    put(stamp);
    put_bytes(content.bytes, error ? 0 : content.length);
}

/* Devices, pipes and symbolic links are written through, never replaced. */
static void remove_if_regular(const char *path)
{
    struct stat status;
    if (!lstat(path, &status) && S_ISREG(status.st_mode))
        unlink(path);
}

static void write_file(const char *path, const char *bytes, size_t length, int mode)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_NOCTTY | mode, 0666);
    int error = descriptor < 0 ? errno : write_all(descriptor, bytes, length, false);
    if (descriptor >= 0 && close(descriptor) && !error)
        error = errno;
    if (descriptor >= 0 && error && mode == O_TRUNC)
        remove_if_regular(path);
    put_error(error);
}

static void make_temporary(const char *suffix, const char *bytes, size_t length)
{
    char *path = joined(variable("TMPDIR", "/tmp"), joined("/weftXXXXXX", suffix));
    int descriptor = mkstemps(path, strlen(suffix));
    if (descriptor < 0)
        descriptor = mkstemps(path = joined("/tmp/weftXXXXXX", suffix), strlen(suffix));
    put_error(descriptor < 0 ? errno : write_all(descriptor, bytes, length, false));
    put(path);
    if (descriptor >= 0) {
        close(descriptor);
        struct temporary *made = allocated(malloc(sizeof *made));
        *made = (struct temporary){temporaries, path};
        temporaries = made;
    }
}

static void run(const char *input, const char *output, char **command)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (*input)
        posix_spawn_file_actions_addopen(&actions, 0, input, O_RDONLY, 0);
    if (*output) {
        posix_spawn_file_actions_addopen(&actions, 1, output, O_WRONLY | O_TRUNC, 0);
        posix_spawn_file_actions_adddup2(&actions, 1, 2);
    } else {
        repeatable = false;
    }
    pid_t started = 0;
    int status = 0;
    int error = posix_spawnp(&started, command[0], &actions, NULL, command, environ);
    child = started;
    while (!error && waitpid(started, &status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    child = 0;
    posix_spawn_file_actions_destroy(&actions);
    put_error(error);
    put_number(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}

static void obey(const struct message *message)
{
    char **field = message->fields;
    if (!strcmp(field[0], "read")) {
        for (size_t i = 1; i < message->count; i += 2)
            read_file(field[i], field[i + 1]);
    } else if (!strcmp(field[0], "print")) {
        repeatable = false;
        put_error(write_all(atoi(field[1]), field[2], message->lengths[2], false));
    } else if (!strcmp(field[0], "write")) {
        remove_if_regular(field[1]);
        write_file(field[1], field[2], message->lengths[2], O_TRUNC);
    } else if (!strcmp(field[0], "append")) {
        write_file(field[1], field[2], message->lengths[2], O_APPEND);
    } else if (!strcmp(field[0], "remove")) {
        remove_if_regular(field[1]);
    } else if (!strcmp(field[0], "temporary")) {
        make_temporary(field[1], field[2], message->lengths[2]);
    } else if (!strcmp(field[0], "run")) {
        run(field[1], field[2], field + 3);
    } else if (!strcmp(field[0], "exit")) {
        exit(atoi(field[1]));
    } else {
        fail("unknown instruction", field[0], 0);
    }
}

/* Finding the agent */

static int open_private_folder(char *path)
{
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
            *slash = 0;
            mkdir(path, 0700);
        }
        if ((mkdir(path, 0700) && errno != EEXIST) || (folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0)
            fail("cannot make the folder", path, errno);
    }
    struct stat status;
    if (fstat(folder, &status) || status.st_uid != geteuid())
        fail("set WEFT_HOME to a folder of your own: another user owns", path, 0);
    if (status.st_mode & 077 && fchmod(folder, 0700))
        fail("cannot keep other users out of", path, errno);
    return folder;
}

/* The path goes through the open folder, so it fits a socket address however long WEFT_HOME is. */
static FILE *connect_to_agent(int folder)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/agent.sock", folder);
    int descriptor = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (!connect(descriptor, (struct sockaddr *)&address, sizeof address))
        return allocated(fdopen(descriptor, "r"));
    close(descriptor);
    return NULL;
}

/* The agent outlives this process, so it must hold none of the caller's pipes, terminal or signal settings. */
static _Noreturn void become_agent(const char *installation, const char *home, int folder)
{
    setsid();
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    setenv("WEFT_HOME", home, 1);
    if (fchdir(folder))
        _exit(EXIT_FAULT);
    long limit = sysconf(_SC_OPEN_MAX);
    for (int descriptor = 0; descriptor < limit && descriptor < 65536; descriptor++)
        close(descriptor);
    for (int descriptor = 0; descriptor < 3; descriptor++)
        open("/dev/null", O_RDWR);
    char *script = joined(installation, "/start");
    execl(script, script, "agent", (char *)NULL);
    _exit(EXIT_FAULT);
}

static FILE *find_agent(const char *installation)
{
    const char *home = variable("WEFT_HOME", NULL);
    if (!home)
        home = joined(variable("XDG_CACHE_HOME", joined(variable("HOME", "/tmp"), "/.cache")), "/weft");
    int folder = open_private_folder(joined(joined(home, "/run"), strrchr(installation, '/')));
    FILE *agent = connect_to_agent(folder);
    if (!agent) {
        flock(folder, LOCK_EX); /* of many callers at once, one starts the agent */
        agent = connect_to_agent(folder);
    }
    if (!agent) {
        home = allocated(realpath(home, NULL));
        pid_t started = fork();
        if (started == 0)
            become_agent(installation, home, folder);
        bool alive = true;
        for (int waited = 0; !agent && alive && waited < START_SECONDS * 200; waited++) {
            usleep(5000);
            alive = started > 0 && waitpid(started, NULL, WNOHANG) == 0;
            agent = connect_to_agent(folder);
        }
        if (!agent)
            fail("the agent did not start; see", joined(home, "/logs/agent.log"), 0);
    }
    close(folder);
    return agent;
}

int main(int argc, char **argv)
{
    for (int descriptor = 0; descriptor < 3; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            open("/dev/null", O_RDWR); /* or the socket would stand in for a closed standard stream */
    static const int endings[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (signal(endings[i], interrupted) == SIG_IGN)
            signal(endings[i], SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    atexit(remove_temporaries);

    char *installation = realpath("/proc/self/exe", NULL);
    char *folder = getcwd(NULL, 0);
    if (!installation || !folder)
        fail("cannot find", installation ? "the current folder" : "/proc/self/exe", errno);
    *strrchr(installation, '/') = 0;

    for (int attempt = 0; attempt < ATTEMPTS && repeatable; attempt++) {
        FILE *agent = find_agent(installation);
        put(folder);
        put_number(isatty(2));
        put_number(argc - 1);
        for (int i = 1; i < argc; i++)
            put(argv[i]);
        for (char **each = environ; *each; each++)
            put(*each);
        struct message instruction = {0};
        for (send_fields(agent); receive(agent, &instruction); send_fields(agent))
            obey(&instruction);
        fclose(agent);
    }
    fail("lost the connection to", "the agent", 0);
}
