/* Functions that do not return. */
#ifndef __WEFT_STDNORETURN_H
#define __WEFT_STDNORETURN_H

#define noreturn _Noreturn

#endif
