// flags: -D_FORTIFY_SOURCE=2 -D_GNU_SOURCE
#include "check.h"
#include <fcntl.h>
#include <poll.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <syslog.h>
#include <unistd.h>
#include <wchar.h>

static sigjmp_buf caught;
static void on_abort(int signal) { siglongjmp(caught, signal); }

int main(void) {
    char buffer[8], path[4096];
    wchar_t wide[4];
    fd_set set;
    FD_ZERO(&set);
    FD_SET(OPAQUE(3), &set);
    CHECK(snprintf(buffer, sizeof buffer, "%d", 42) == 2 && !strcmp(strcat(buffer, OPAQUE((char *)"!")), "42!"));
    CHECK(memcpy(buffer, "1234567", OPAQUE(8)) == buffer && getcwd(path, OPAQUE(sizeof path)) && FD_ISSET(3, &set));
    CHECK(read(open("/dev/zero", O_RDONLY), buffer, OPAQUE(4)) == 4 && wcslen(wcscpy(wide, L"ab")) == 2 && btowc('a') == 'a');
#ifdef __OPTIMIZE__
    signal(SIGABRT, on_abort);
    if (!sigsetjmp(caught, 1)) {
        memset(buffer, 0, OPAQUE(9));
        CHECK(!"the overflow was noticed");
    }
    if (!sigsetjmp(caught, 1)) {
        read(open("/dev/zero", O_RDONLY), buffer + 1, OPAQUE(8));
        CHECK(!"the overflow in an inline wrapper was noticed");
    }
#endif
    return 0;
}
