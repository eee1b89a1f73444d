#include "command/progress.h"

#include "base/platform.h"
#include "command/message.h"

#include <math.h>
#include <string.h>

enum { BAR_CELLS = 24, LINE_SIZE = 160 };
static const double seconds_between_bars = 0.1, seconds_between_lines = 30;

progress progress_start(double t, double end) {
    double clock = platform_seconds();
    return (progress){
        .end = end, .t = t, .clock = clock, .shown_share = t / end, .shown_clock = clock};
}

char *progress_duration(char buffer[PROGRESS_DURATION_SIZE], double seconds) {
    double whole = round(seconds), minutes = floor(whole / 60);
    if (whole < 60)
        snprintf(buffer, PROGRESS_DURATION_SIZE, "%.*f s", whole < 10, seconds);
    else if (minutes < 60)
        snprintf(buffer, PROGRESS_DURATION_SIZE, "%.0f min %.0f s", minutes, fmod(whole, 60));
    else if (minutes < 48 * 60)
        snprintf(buffer, PROGRESS_DURATION_SIZE, "%.0f h %.0f min", floor(minutes / 60),
                 fmod(minutes, 60));
    else
        snprintf(buffer, PROGRESS_DURATION_SIZE, "%.3g days", minutes / (24 * 60));
    return buffer;
}

static void draw_bar(double share, const char *figures, int columns) {
    char bar[BAR_CELLS + 1] = "", line[LINE_SIZE + BAR_CELLS + 4];
    for (int i = 0; i < BAR_CELLS; i++) bar[i] = i + 1 <= share * BAR_CELLS ? '#' : '.';
    int room = columns > 3 ? columns - 3 : 0; /* a line that wraps could not be erased */
    if ((int)strlen(figures) + BAR_CELLS + 3 <= room)
        snprintf(line, sizeof line, "[%s] %s", bar, figures);
    else
        snprintf(line, sizeof line, "%.*s", room, figures);
    show_status(line);
}

/* Adaptive steps grow as a run settles, so the time left comes from the last ten or so. */
void progress_step(progress *meter, const osmo_stats *now) {
    double clock = platform_seconds(), share = now->t / meter->end;
    meter->recent_t = 0.9 * meter->recent_t + (now->t - meter->t);
    meter->recent_seconds = 0.9 * meter->recent_seconds + (clock - meter->clock);
    meter->t = now->t;
    meter->clock = clock;

    int columns = platform_terminal_columns();
    bool new_tenth = floor(10 * share) > floor(10 * meter->shown_share);
    double wait = columns ? seconds_between_bars : seconds_between_lines;
    if (!new_tenth && clock - meter->shown_clock < wait) return;
    meter->shown_share = share;
    meter->shown_clock = clock;

    char figures[LINE_SIZE], left[PROGRESS_DURATION_SIZE];
    progress_duration(left, (meter->end - now->t) * meter->recent_seconds / meter->recent_t);
    snprintf(figures, sizeof figures, "%3.0f%%  t = %.4g  step %ld  %s left", floor(100 * share),
             now->t, now->steps, left);
    if (columns)
        draw_bar(share, figures, columns);
    else
        say("%s", figures);
}
