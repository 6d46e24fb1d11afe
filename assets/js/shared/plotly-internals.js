// Every use of Plotly that its documentation does not promise.
// tests/browser/app/test_internals.py says when an upgrade breaks it.

/**
 * From a point of a 3-D scene to shares of the figure's width and height, or null while the scene
 * is being built. It projects as Plotly does for its own labels, so marks move without a redraw.
 */
export function sceneProjection(node) {
  const scene = node._fullLayout?.scene?._scene;
  if (!scene?.glplot?.cameraParams) return null;
  const { model, view, projection } = scene.glplot.cameraParams;
  const times = (vector, matrix) =>
    vector.map((_, row) => vector.reduce((sum, v, k) => sum + matrix[4 * k + row] * v, 0));
  return (point) => {
    const scaled = [...point.map((value, k) => value * scene.dataScale[k]), 1];
    const [across, up, , depth] = [model, view, projection].reduce(times, scaled);
    return [(1 + across / depth) / 2, (1 - up / depth) / 2];
  };
}
