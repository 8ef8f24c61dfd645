/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/playout/slotlog.h"

static guint
index_of (const StdSlotLog *self, guint age)
{
  return (self->count - 1 - age) % G_N_ELEMENTS (self->plans);
}

void
std_slot_log_add (StdSlotLog *self, const StdPlan *plan)
{
  if (self->count == 0 || self->plans[index_of (self, 0)].due != plan->due)
    self->count++;
  self->plans[index_of (self, 0)] = *plan;
}

StdSlotStatus
std_slot_log_find (
    const StdSlotLog *self, gint64 due, gint64 period, gint64 *start)
{
  for (guint age = 0; age < MIN (self->count, G_N_ELEMENTS (self->plans));
       age++) {
    const StdPlan *plan = &self->plans[index_of (self, age)];

    if (due - plan->due >= period / 2)
      return age == 0 ? STD_SLOT_PENDING : STD_SLOT_NO_VIDEO;
    if (due - plan->due >= -period / 2) {
      *start = plan->start;
      return plan->drop ? STD_SLOT_DROPPED : STD_SLOT_ASSIGNED;
    }
  }
  return self->count == 0 ? STD_SLOT_PENDING : STD_SLOT_NO_VIDEO;
}
