CFLAGS ?= -O2 -Wall -Wextra -Wno-unused-parameter

@LIBRARY@: plugin.c plugstation.h
	$(CC) -std=c11 -shared -fPIC -fvisibility=hidden $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ plugin.c $(LDLIBS)

.PHONY: clean
clean:
	rm -f @LIBRARY@
