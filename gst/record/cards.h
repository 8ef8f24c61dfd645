/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture cards of this machine, as the plugin's device provider sees them.
 */
#pragma once

#include <gst/gst.h>

typedef struct {
  char *path; /* NULL if no card was found; stdsrc then says why */
  char *description;
  char *vbi, *sound; /* may be NULL */
  gboolean is_compressed; /* beyond what the command decodes */
  gboolean needs_jpeg; /* for its largest picture at a full rate */
  /* For a grabber that has no standards: those that its sizes stand for. */
  gboolean may_be_pal, may_be_ntsc;
  const char *assumed_norm; /* the caller's choice between them, or NULL */
} RecordCard;

/* The card with the node @path. If that is NULL: the first with standards, or
 * else a grabber without them, or else any. @card must start zeroed. */
gboolean record_cards_find (RecordCard *card, const char *path, GError **error);

void record_card_clear (RecordCard *card);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (RecordCard, record_card_clear)

/* Prints every card, with its inputs and standards. */
gboolean record_cards_list (GError **error);

/* The selected one of stdsrc's "inputs", or NULL. */
GstStructure *record_cards_find_selected_input (const char *inputs);
