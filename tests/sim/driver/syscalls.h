/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated kernel, as the interposed functions see it. Functions take the
 * lock themselves, and fail with a negative errno. */
#pragma once

#include "time/wait.h"

/* Video node N has minor N, and VBI node N has SIM_N_NUMBERS + N. The other
 * nodes of boards follow. */
#define SIM_N_NUMBERS 128
#define SIM_N_MINORS (3 * SIM_N_NUMBERS)

/* Whether this has the form of a node's name or path. It need not exist. */
gboolean sim_name_is_node (const char *name);
gboolean sim_path_is_node (const char *path);

int sim_path_minor (const char *path);
int sim_fd_minor (int fd);

/* "video0", as a static string, or NULL if there is no such node. */
const char *sim_minor_name (int minor);

/* A node, or else a node or an exported buffer. These take no lock. */
gboolean sim_fd_is_node (int fd);
gboolean sim_fd_is_simulated (int fd);

int sim_sys_access (const char *path, int mode);
int sim_sys_open (const char *path, int flags);
int sim_sys_ioctl (int fd, guint32 request, void *arg);
gssize sim_sys_read (int fd, void *data, gsize size);
gssize sim_sys_write (int fd, const void *data, gsize size);
int sim_sys_mmap (void **address, gsize size, int protection, int flags, int fd,
    gint64 offset);

/* Tell of any close, duplication and munmap. */
void sim_sys_forget (int fd);
void sim_sys_dup (int fd, int copy);
void sim_sys_unmap (void *address);

/* Returns the revents, and adds to @wait what could change them. */
short sim_sys_poll (int fd, short events, SimWait *wait);
void sim_sys_count_poll (void);
