//! The logic of `recover.html`, the page that recovers a secret in a browser.
//!
//! The page's scripts, in `web/`, keep a list of what the user has added. After each change a worker
//! calls [`serve`], which reads all of it through `share-set` and answers with the words to show.
//! The browser stands behind [`Host`], so everything here is tested without WebAssembly.

mod assess;
#[cfg(target_family = "wasm")]
mod boundary;
mod host;
mod job;
mod picture;
mod view;

pub use host::Host;
pub use job::serve;
