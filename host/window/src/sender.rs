//! How other threads reach the window.

use std::sync::Arc;

/// Sends events to the window from any thread. Once the window has closed, they are dropped.
pub struct EventSender<Event>(Arc<dyn Fn(Event) + Send + Sync>);

impl<Event: 'static> EventSender<Event> {
    pub fn new(deliver: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Arc::new(deliver))
    }

    pub fn send(&self, event: Event) {
        self.0(event);
    }

    /// A sender for a part of the window, which knows only its own events.
    pub fn map<Part: 'static>(&self, wrap: fn(Part) -> Event) -> EventSender<Part> {
        let whole = self.clone();
        EventSender::new(move |event| whole.send(wrap(event)))
    }
}

impl<Event> Clone for EventSender<Event> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}
