//! A pixel's own colour: the texture function, fog and coverage.

use gs_common::draw::TextureFunction;

use super::{CAPACITY, Colors, Lanes, Painter};

/// The texture function.
#[inline(always)]
pub(super) fn combine<V: Lanes>(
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
    /// Applies fog and coverage, if the state has them.
    #[inline(always)]
    pub(super) fn add_haze(&mut self) {
        let (state, count) = (self.program.state, self.queued.min(CAPACITY));
        if let Some(color) = state.fog {
            let fog = Colors::unpack(V::splat(color as i32));
            for (haze, colors) in self.haze[..count].iter().zip(&mut self.colors) {
                let clearness = haze.low_twice();
                let density = V::splat_16(256).sub_16(clearness);
                let green = colors
                    .green_alpha
                    .mul_16(clearness)
                    .add_16(fog.green_alpha.mul_16(density))
                    .shr_16(8);
                colors.red_blue = colors
                    .red_blue
                    .mul_16(clearness)
                    .add_16(fog.red_blue.mul_16(density))
                    .shr_16(8);
                colors.green_alpha = green.with_high_half(colors.green_alpha);
            }
        }
        if state.antialiased {
            let opaque = V::splat(0x80);
            for (haze, colors) in self.haze[..count].iter().zip(&mut self.colors) {
                let (own, mut alpha) = (colors.alpha(), opaque - haze.shr_by(16));
                if state.coverage_needs_opaque {
                    alpha = V::select(
                        V::unless(own.at_least_unsigned(opaque), own.greater(opaque)),
                        alpha,
                        own,
                    );
                }
                colors.green_alpha = colors.green_alpha.with_high_half(alpha.shl_by(16));
            }
        }
    }
}
