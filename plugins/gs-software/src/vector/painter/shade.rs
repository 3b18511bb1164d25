//! A pixel's own colour: interpolation, the texture function, fog and coverage.

use gs_common::draw::{Plane, Setup, TextureFunction};

use super::{CAPACITY, Colors, Lanes, Painter, evaluate};

/// [`Plane::byte_at`] of two planes, in the halves of a lane.
#[inline(always)]
fn bytes<V: Lanes>(low: V, high: V) -> V {
    low.shr_by(Plane::FRACTION).with_high_half(high).max_16(V::splat(0)).min_16(V::splat_16(255))
}

#[inline(always)]
fn vertex_colors<V: Lanes>(setup: &Setup, positions: [V; 2], gouraud: bool) -> Colors<V> {
    let [red, green, blue, alpha] = &setup.color;
    if gouraud {
        Colors {
            red_blue: bytes(evaluate(red, positions), evaluate(blue, positions)),
            green_alpha: bytes(evaluate(green, positions), evaluate(alpha, positions)),
        }
    } else {
        Colors {
            red_blue: V::splat(red.base >> Plane::FRACTION | blue.base),
            green_alpha: V::splat(green.base >> Plane::FRACTION | alpha.base),
        }
    }
}

#[inline(always)]
fn combine<V: Lanes>(
    function: TextureFunction,
    has_alpha: bool,
    texel: Colors<V>,
    vertex: Colors<V>,
) -> Colors<V> {
    let mut red_blue = texel.red_blue.mul_16(vertex.red_blue).shr_16(7);
    let mut green_alpha = texel.green_alpha.mul_16(vertex.green_alpha).shr_16(7);
    match function {
        TextureFunction::Modulate => {}
        TextureFunction::Decal => (red_blue, green_alpha) = (texel.red_blue, texel.green_alpha),
        TextureFunction::Highlight | TextureFunction::Highlight2 => {
            let highlight = vertex.green_alpha.high_twice();
            let added =
                if function == TextureFunction::Highlight { highlight } else { vertex.alpha() };
            red_blue = red_blue.add_16(highlight);
            green_alpha = green_alpha.with_high_half(texel.green_alpha).add_16(added);
        }
    }
    if !has_alpha {
        green_alpha = green_alpha.with_high_half(vertex.green_alpha);
    }
    Colors {
        red_blue: red_blue.min_16(V::splat_16(255)),
        green_alpha: green_alpha.min_16(V::splat_16(255)),
    }
}

impl<V: Lanes> Painter<'_, V> {
    /// Turns `colors`, which hold the texels if there are any, into each pixel's own colour.
    #[inline(always)]
    pub(super) fn shade(&mut self) {
        let state = self.program.state;
        match state.texture.as_ref().map(|texture| (texture.function, texture.has_alpha)) {
            None => self.shade_as(None),
            Some((TextureFunction::Modulate, true)) => {
                self.shade_as(Some((TextureFunction::Modulate, true)))
            }
            function => self.shade_as(function),
        }
        if let Some(color) = state.fog {
            self.add_fog(Colors::unpack(V::splat(color as i32)));
        }
        if state.antialiased {
            self.apply_coverage(state.coverage_needs_opaque);
        }
    }

    #[inline(always)]
    fn shade_as(&mut self, function: Option<(TextureFunction, bool)>) {
        for (patch, colors) in
            self.patches[..self.queued.min(CAPACITY)].iter().zip(&mut self.colors)
        {
            let vertex = vertex_colors(patch.setup(&self.setups), patch.positions(), self.gouraud);
            *colors = match function {
                Some((function, has_alpha)) => combine(function, has_alpha, *colors, vertex),
                None => vertex,
            };
        }
    }

    #[inline(always)]
    fn add_fog(&mut self, fog: Colors<V>) {
        for (patch, colors) in
            self.patches[..self.queued.min(CAPACITY)].iter().zip(&mut self.colors)
        {
            let plane = evaluate(&patch.setup(&self.setups).fog, patch.positions());
            let clearness = bytes(plane, plane);
            let density = V::splat_16(256).sub_16(clearness);
            let green = colors
                .green_alpha
                .mul_16(clearness)
                .add_16(fog.green_alpha.mul_16(density))
                .shr_16(8);
            colors.red_blue =
                colors.red_blue.mul_16(clearness).add_16(fog.red_blue.mul_16(density)).shr_16(8);
            colors.green_alpha = green.with_high_half(colors.green_alpha);
        }
    }

    #[inline(always)]
    fn apply_coverage(&mut self, needs_opaque: bool) {
        let opaque = V::splat(0x80);
        for (patch, colors) in
            self.patches[..self.queued.min(CAPACITY)].iter().zip(&mut self.colors)
        {
            let mut alpha = opaque - uncovered(patch.setup(&self.setups), patch.positions());
            if needs_opaque {
                let is_opaque = V::unless(
                    colors.alpha().at_least_unsigned(opaque),
                    colors.alpha().greater(opaque),
                );
                alpha = V::select(is_opaque, alpha, colors.alpha());
            }
            colors.green_alpha = colors.green_alpha.with_high_half(alpha.shl_by(16));
        }
    }
}

/// What [`Setup::coverage`] lacks of a whole pixel.
#[inline(always)]
pub(super) fn uncovered<V: Lanes>(setup: &Setup, positions: [V; 2]) -> V {
    let distance = evaluate(&setup.distance, positions).shr_signed_by(Plane::FRACTION);
    distance.max(V::splat(0) - distance).min(V::splat(0x80))
}
