#include "scene.h"

#include "models.h"
#include "textures.h"
#include "title.h"

#define COLUMNS 20
#define SPARKS 28
#define KNOT_HEIGHT 2.15
/* The sun's bearing, which puts it between two columns beside the knot. */
#define SUN_ANGLE 0.075

static const Lights lights = {
    .directions = {{0.62, 0.1, 0.78}, {-0.6, 0.7, -0.4}, {0.2, -0.5, -0.6}},
    .colours = {{2.2, 1.2, 0.55}, {0.20, 0.20, 0.40}, {0.50, 0.27, 0.16}},
    .ambient = {0.14, 0.09, 0.18},
};

/* Gold, silver, copper and blued steel. */
static const Vector metals[] = {{2.0, 1.62, 0.80}, {1.8, 1.9, 2.0}, {2.0, 1.25, 0.95}, {0.7, 1.4, 2.0}};
static const Vector jewels[] = {{0.6, 1.9, 2.0}, {2.0, 0.7, 1.0}, {1.9, 1.9, 2.0}, {0.8, 1.1, 2.0}, {1.5, 0.9, 2.0}};

static Textures textures;
static Models models;

void scene_start(void) {
    textures = textures_make();
    models = models_make();
}

static void draw_sun(float brightness) {
    Vector sun = around(SUN_ANGLE, 0.75 * SKY_RADIUS, 0.055 * SKY_RADIUS);
    set_material(&(Material){&textures.glow, LUMINOUS, scale(vector(1, 0.62, 0.3), brightness)});
    draw_billboard(models.square, sun, 48);
    set_material(&(Material){&textures.glow, LUMINOUS, scale(vector(1.9, 1.8, 1.5), brightness)});
    draw_billboard(models.square, sun, 15);
}

static void draw_colonnade(const Transform *view) {
    set_material(&(Material){&textures.stone, OPAQUE, {1, 1, 1}, .shading = 1});
    for (int i = 0; i < COLUMNS; i++) {
        Vector foot = around((float)i / COLUMNS, COLONNADE_RADIUS, 0), seen = place(view, foot);
        if (absolute(seen.x) < 0.7 * seen.z + 3) draw_mesh(models.column, moved_to(foot));
    }
    draw_mesh(models.lintel, moved_to(vector(0, 0, 0)));
}

static void draw_knot(const Moment *moment) {
    float time = moment->seconds;
    set_material(&(Material){&textures.chrome, OPAQUE, metals[moment->metal % COUNT_OF(metals)], .reflective = true});
    Transform stand = yawed(0.05 * time - 0.06, vector(0, KNOT_HEIGHT + 0.08 * sine(0.2 * time), 0));
    draw_mesh(models.knot, combine(&stand, rolled(0.25 + 0.03 * time)));
    for (int i = 0; i < COUNT_OF(jewels); i++) {
        float angle = (float)i / COUNT_OF(jewels) - 0.06 * time + 0.03;
        set_material(&(Material){&textures.chrome, OPAQUE, jewels[i], .reflective = true});
        draw_mesh(models.orb, moved_to(around(angle, 2.75, KNOT_HEIGHT - 0.55 + 0.75 * sine(angle + 0.02 * time))));
    }
}

/* Embers rise from the floor and fade. The golden ratio spreads them evenly. */
static void draw_sparks(float time) {
    set_material(&(Material){&textures.glow, LUMINOUS, {1.9, 1.3, 0.6}});
    for (int i = 0; i < SPARKS; i++) {
        float life = 0.07 * time + 0.37 * i;
        life -= (s32)life;
        Vector position = around(0.618 * i + 0.1 * life, 1.8 + 0.13 * i, 4.6 * life);
        draw_billboard(models.square, position, 0.17 * sine(life / 2));
    }
}

static void draw_objects(const Moment *moment, Transform view, float sun_brightness) {
    set_view(view, &lights);
    draw_sun(sun_brightness);
    draw_colonnade(&view);
    draw_knot(moment);
    draw_sparks(moment->seconds);
}

void scene_draw(const Moment *moment) {
    const Transform world = moved_to(vector(0, 0, 0)), mirror = {{1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, 0}};
    Vector eye = around(0.5 + moment->orbit + 0.12 * sine(moment->seconds / 60), moment->distance, moment->height);
    Transform view = looking_at(eye, vector(0, KNOT_HEIGHT - 0.5, 0));
    frame_begin();
    set_view(view, &lights);
    set_material(&(Material){&textures.sky, BACKDROP, {1, 1, 1}});
    draw_mesh(models.sky, world);
    /* The reflection is the scene upside down, seen through the floor. */
    draw_objects(moment, combine(&view, mirror), 0.85);
    set_view(view, &lights);
    set_material(&(Material){&textures.tiles, TRANSLUCENT, {1, 1, 1}});
    draw_mesh(models.floor, world);
    draw_objects(moment, view, 1);
    draw_overlay(&textures.title, 17, SCREEN_HEIGHT - TITLE_HEIGHT - 3, 0x50100808);
    draw_overlay(&textures.title, 16, SCREEN_HEIGHT - TITLE_HEIGHT - 4, 0x80707C80);
    frame_end();
}
