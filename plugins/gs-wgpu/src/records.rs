//! The structures that the shaders read, field for field.

use bytemuck::{Pod, Zeroable};
use gs_common::Rect;
use gs_common::clut::ClutLoad;
use gs_common::display::{Circuit, Picture};
use gs_common::draw::{
    AlphaTest, Blend, BlendColor, BlendWeight, DrawState, Plane, Primitive, Setup, Shape, Texture,
};
use gs_common::memory::{Area, Buffer, Format};

/// Stands for no value, where 0 and 1 are the values.
const NEITHER: u32 = 2;

/// Declares structures of 32-bit fields that can be copied to the GPU as they are.
macro_rules! records {
    ($($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* })*) => {
        $($(#[$attribute])*
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        pub struct $name { $($fields)* })*
    };
}

records! {
    /// `Buffer` in address.wgsl.
    pub struct BufferRecord {
        base: u32,
        pages_per_row: u32,
        packing: u32,
        shuffled: u32,
        block_flip: u32,
        shift: u32,
        max_value: u32,
    }

    /// `Area` in address.wgsl.
    pub struct AreaRecord {
        buffer: BufferRecord,
        rectangle: [u32; 4],
    }

    /// `Load` in CLUT.wgsl.
    pub struct LoadRecord {
        source: BufferRecord,
        in_row: u32,
        row: [u32; 2],
        entries: u32,
        wide: u32,
        first: u32,
    }

    /// `Circuit` in display.wgsl.
    pub struct CircuitRecord {
        source: AreaRecord,
        place: Rect,
        step: [u32; 4],
        alpha: u32,
    }

    /// `Arguments` in display.wgsl.
    pub struct DisplayArguments {
        size: [u32; 2],
        scale: u32,
        background: u32,
        circuits: [CircuitRecord; 2],
    }

    /// `Arguments` in draw.wgsl.
    pub struct DrawArguments {
        pub frame: BufferRecord,
        pub depth: BufferRecord,
        pub scale: u32,
        pub first_tile: u32,
    }

    /// A tile of draw.wgsl.
    pub struct TileRecord {
        pub bounds: Rect,
        pub list: [u32; 2],
    }

    /// `Primitive` in primitive.wgsl.
    pub struct PrimitiveRecord {
        pub setup: Setup,
        pub state: u32,
        native_shape: u32,
        native_texture: u32,
    }

    /// `Level` in primitive.wgsl.
    pub struct LevelRecord {
        buffer: BufferRecord,
        wrap: [[i32; 4]; 2],
    }

    /// `Texture` in primitive.wgsl, and the levels that follow it in a `Run`.
    pub struct TextureRecord {
        last_level: u32,
        from_snapshot: u32,
        clut_mask: u32,
        clut_first: u32,
        clut_version: u32,
        texa: [u32; 3],
        has_alpha: u32,
        function: u32,
        magnify_linear: u32,
        minify_linear: u32,
        mixes_levels: u32,
        lod_bias: i32,
        lod_scale: u32,
        levels: [LevelRecord; Texture::MAX_LEVELS],
    }

    /// `Blend` in primitive.wgsl.
    pub struct BlendRecord {
        colors: [u32; 3],
        weight: u32,
        fixed: u32,
        threshold: u32,
    }

    /// `Run` in primitive.wgsl.
    pub struct StateRecord {
        skipped_rows: u32,
        antialiased: u32,
        coverage_needs_opaque: u32,
        textured: u32,
        fogged: u32,
        fog: u32,
        alpha_first: u32,
        alpha_span: u32,
        failing_destination: u32,
        depth_test: u32,
        blend: BlendRecord,
        dither: [u32; 2],
        saturates: u32,
        alpha_bit: u32,
        frame_bits: [u32; 2],
        writes_depth: [u32; 2],
        texture: TextureRecord,
    }
}

impl From<Buffer> for BufferRecord {
    fn from(buffer: Buffer) -> Self {
        Self {
            base: buffer.base,
            pages_per_row: buffer.pages_per_row,
            packing: buffer.format.packing() as u32,
            shuffled: matches!(buffer.format, Format::Ct16S | Format::Z16S).into(),
            block_flip: buffer.block_flip(),
            shift: buffer.format.shift(),
            max_value: buffer.format.max_value(),
        }
    }
}

impl From<Area> for AreaRecord {
    fn from(area: Area) -> Self {
        Self { buffer: area.buffer.into(), rectangle: [area.x, area.y, area.width, area.height] }
    }
}

impl From<ClutLoad> for LoadRecord {
    fn from(load: ClutLoad) -> Self {
        Self {
            source: load.source.into(),
            in_row: load.row.is_some().into(),
            row: load.row.unwrap_or_default().into(),
            entries: load.entries,
            wide: load.window.wide.into(),
            first: load.window.first,
        }
    }
}

impl DisplayArguments {
    pub fn new(picture: &Picture, scale: u32) -> Self {
        const PER_PIXEL: u32 = 256;
        let record = |circuit: Option<Circuit>, alpha: Option<u8>| {
            circuit.map_or(
                CircuitRecord::zeroed(),
                |Circuit { source, place, step: [across, down] }| CircuitRecord {
                    source: source.into(),
                    place,
                    step: [across.0, down.0, across.1, down.1],
                    alpha: alpha.map_or(PER_PIXEL, u32::from),
                },
            )
        };
        Self {
            size: [picture.width * scale, picture.height * scale],
            scale,
            background: picture.background,
            circuits: [record(picture.back, Some(u8::MAX)), record(picture.front, picture.alpha)],
        }
    }
}

impl PrimitiveRecord {
    /// A record whose `state` is still the index of its run.
    ///
    /// Programs place sprites, and choose their texels, to the native pixel. Sampling those within
    /// the pixel would open seams and bleed in neighbouring texels, so it is not done.
    pub fn new(primitive: &Primitive, state: &DrawState) -> Self {
        let setup = Setup::new(primitive, state);
        let is_upright = |edge: &&Plane| edge.dx == 0 || edge.dy == 0;
        let upright_edges = setup.edges.iter().filter(is_upright).count();
        let native_shape = match primitive.shape {
            Shape::Point | Shape::Sprite => true,
            Shape::Line => upright_edges == 3,
            _ => false,
        };
        let is_level = [setup.depth.whole, setup.depth.fraction]
            .iter()
            .all(|plane| plane.dx == 0 && plane.dy == 0);
        let is_half_a_sprite = primitive.shape == Shape::Triangle
            && upright_edges == 2
            && is_level
            && setup.coordinates.perspective == 0;
        Self {
            setup,
            state: primitive.run.into(),
            native_shape: native_shape.into(),
            native_texture: (native_shape || is_half_a_sprite).into(),
        }
    }
}

impl TextureRecord {
    fn new(texture: &Texture, clut_version: u32, from_snapshot: bool) -> Self {
        let mut levels = [LevelRecord::zeroed(); Texture::MAX_LEVELS];
        for (record, level) in levels.iter_mut().zip(texture.levels()) {
            let wrap =
                level.wrap.map(|wrap| [wrap.mask, wrap.fixed, wrap.min, wrap.max].map(i32::from));
            *record = LevelRecord { buffer: level.buffer.into(), wrap };
        }
        let (texa, filter) = (texture.texa, texture.filter);
        Self {
            levels,
            last_level: texture.levels().len() as u32 - 1,
            from_snapshot: from_snapshot.into(),
            clut_mask: texture.clut.map_or(0, |window| if window.wide { 255 } else { 511 }),
            clut_first: texture.clut.map_or(0, |window| window.first),
            clut_version,
            texa: [texa.ta0().into(), texa.ta1().into(), texa.aem().into()],
            has_alpha: texture.has_alpha.into(),
            function: texture.function as u32,
            magnify_linear: filter.magnify_linear.into(),
            minify_linear: filter.minify_linear.into(),
            mixes_levels: filter.mixes_levels.into(),
            lod_bias: filter.lod_bias,
            lod_scale: filter.lod_shift.map_or(0, |shift| 1 << shift),
        }
    }
}

impl From<Blend> for BlendRecord {
    fn from(blend: Blend) -> Self {
        let (weight, fixed) = match blend.weight {
            BlendWeight::Source => (BlendColor::Source, 0),
            BlendWeight::Destination => (BlendColor::Destination, 0),
            BlendWeight::Fixed(fixed) => (BlendColor::Zero, fixed.into()),
        };
        let colors = [blend.plus, blend.minus, blend.base].map(|color| color as u32);
        Self {
            colors,
            weight: weight as u32,
            fixed,
            threshold: if blend.per_pixel { 0x80 } else { 0 },
        }
    }
}

impl StateRecord {
    pub fn new(state: &DrawState, clut_version: u32, from_snapshot: bool) -> Self {
        let alpha_test = state.alpha_test.unwrap_or(AlphaTest {
            first: 0,
            span: u8::MAX,
            failure: state.writes,
        });
        let outcomes = [state.writes, alpha_test.failure];
        let dither = state.dither.unwrap_or(0);
        let texture = state
            .texture
            .as_ref()
            .map(|texture| TextureRecord::new(texture, clut_version, from_snapshot));
        Self {
            skipped_rows: state.skipped_rows.unwrap_or(NEITHER),
            antialiased: state.antialiased.into(),
            coverage_needs_opaque: state.coverage_needs_opaque.into(),
            textured: texture.is_some().into(),
            fogged: state.fog.is_some().into(),
            fog: state.fog.unwrap_or(0),
            alpha_first: alpha_test.first.into(),
            alpha_span: alpha_test.span.into(),
            failing_destination: state
                .destination_test
                .map_or(NEITHER, |passing| u32::from(!passing)),
            depth_test: state.depth_test as u32,
            // All zeros is the formula (source - source) * alpha + source.
            blend: state.blend.map_or(BlendRecord::zeroed(), BlendRecord::from),
            dither: [dither as u32, (dither >> 32) as u32],
            saturates: state.saturates.into(),
            alpha_bit: u32::from(state.sets_alpha_bit) << 7,
            frame_bits: outcomes.map(|writes| writes.frame),
            writes_depth: outcomes.map(|writes| writes.depth.into()),
            texture: texture.unwrap_or(TextureRecord::zeroed()),
        }
    }
}
