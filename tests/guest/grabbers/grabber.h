/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An emulated USB grabber with a deck, for the guest's real drivers.
 * docs/guest.md describes the chips, the scripts and the tape. */
#pragma once

#include "tape/marks.h"

typedef struct Grabber Grabber;

/* Plugs in a @chip and waits for its driver. The tape's frame 0 has just begun
 * on return, with the first steps of @script, which may be empty. */
Grabber *grabber_new (const char *chip, const char *script, GError **error);

/* Unplugs it, and waits until its driver has let go. */
void grabber_free (Grabber *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Grabber, grabber_free)

/* Queues more steps, and returns the frame that they start at unless earlier
 * ones are still waiting. Returns MARKS_NONE for a bad script. */
gint grabber_run (Grabber *self, const char *script, GError **error);

/* The number of the frame that the deck is playing. */
gint grabber_frame (Grabber *self);

typedef enum {
  GRABBER_VIDEO, /* such as /dev/video0 */
  GRABBER_VBI, /* such as /dev/vbi0 */
  GRABBER_SOUND, /* such as hw:0 */
} GrabberNode;

/* The device's present name, or NULL if it has none. Free with g_free(). */
char *grabber_node (const Grabber *self, GrabberNode node);
