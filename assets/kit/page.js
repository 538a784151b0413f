// Flies through a kit. After a #, the address may have time=SECONDS, which holds the tour there,
// and bare, which hides the caption.
"use strict";
const kit = JSON.parse(document.getElementById("kit").textContent);
const caption = document.getElementById("status");
const options = new URLSearchParams(location.hash.slice(1));
const TABLE_WIDTH = 1024, SHADOW_METRES = 320, METRES_A_SECOND = 20;

function blobOf(name) {
  const text = atob(kit.files[name]), bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  return new Blob([bytes]);
}

function unzipped(name) {
  return new Response(blobOf(name).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

async function loadTable({file, type}) {
  const floats = type === "float32", data = new (floats ? Float32Array : Uint8Array)(await unzipped(file));
  const kind = floats ? THREE.FloatType : THREE.UnsignedByteType;
  const texture = new THREE.DataTexture(data, TABLE_WIDTH, data.length / 4 / TABLE_WIDTH, THREE.RGBAFormat, kind);
  texture.needsUpdate = true;
  return {value: texture};
}

async function loadSources(anisotropy) {
  const [width, height] = kit.layer_size, data = new Uint8Array(4 * width * height * kit.sources.length);
  const pen = Object.assign(document.createElement("canvas"), {width, height}).getContext("2d", {willReadFrequently: true});
  pen.imageSmoothingEnabled = false;
  async function pixels(name) {
    const image = await createImageBitmap(blobOf(name));
    pen.drawImage(image, image.width - 1, 0, 1, image.height, 0, 0, width, image.height);
    pen.drawImage(image, 0, 0);
    pen.drawImage(pen.canvas, 0, image.height - 1, width, 1, 0, image.height - 1, width, height);
    return pen.getImageData(0, 0, width, height).data;
  }
  for (const [layer, source] of kit.sources.entries()) {
    const colours = await pixels(source.colour), mask = await pixels(source.windows);
    for (let n = 0; n < mask.length; n += 4) colours[n + 3] = mask[n];
    data.set(colours, layer * colours.length);
  }
  const texture = new THREE.DataArrayTexture(data, width, height, kit.sources.length);
  const filters = {minFilter: THREE.LinearMipmapLinearFilter, magFilter: THREE.LinearFilter};
  return {value: Object.assign(texture, filters, {generateMipmaps: true, anisotropy, needsUpdate: true})};
}

// three.js lights it as any other; only its colour and its roughness come from the decoder.
function wallMaterial(uniforms) {
  const material = new THREE.MeshStandardMaterial({vertexColors: true});
  material.defines.USE_UV = "";
  material.onBeforeCompile = shader => {
    Object.assign(shader.uniforms, uniforms);
    shader.vertexShader = shader.vertexShader.replace(
      "void main() {", "in float _facade; flat out int vFacade; void main() { vFacade = int(_facade + 0.5);");
    shader.fragmentShader = shader.fragmentShader.replace("void main() {", `
      uniform highp sampler2D records, strips, cuts;
      uniform highp sampler2DArray sources;
      flat in int vFacade;
      ${kit.decoder}
      void main() {`).replace("#include <map_fragment>", `
      vec4 wall = cut_decode(records, strips, cuts, sources, vFacade, vUv);
      diffuseColor.rgb = 2.0 * pow(wall.rgb, vec3(2.2));`).replace(
      "#include <roughnessmap_fragment>", "float roughnessFactor = mix(0.9, 0.12, wall.a);");
  };
  return material;
}

// One draw for all the nodes that share a mesh.
function instanced(root) {
  const groups = new Map(), merged = new THREE.Group();
  root.updateMatrixWorld(true);
  root.traverse(node => {
    if (!node.isMesh) return;
    const key = `${node.geometry.id} ${node.material.id}`;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(node);
  });
  for (const nodes of groups.values()) {
    const mesh = new THREE.InstancedMesh(nodes[0].geometry, nodes[0].material, nodes.length);
    nodes.forEach((node, number) => mesh.setMatrixAt(number, node.matrixWorld));
    if (!mesh.geometry.attributes.normal) mesh.geometry.computeVertexNormals();  // for the shadows' bias
    mesh.receiveShadow = true;
    mesh.castShadow = !["Land", "Hills"].includes(nodes[0].name);
    if (mesh.material.map) mesh.material.map.anisotropy = 8;
    merged.add(mesh);
  }
  return merged;
}

function skyTexture() {
  const rows = 64, data = new Uint16Array(4 * 2 * rows * rows), {zenith, horizon, ground} = kit.sky;
  for (let n = 0; n < 2 * rows * rows; n++) {
    const up = Math.sin(Math.PI * ((Math.floor(n / 2 / rows) + 0.5) / rows - 0.5));
    const far = up > 0 ? zenith : ground, share = 1 - (1 - Math.abs(up)) ** 4;
    data.set([...horizon.map((near, c) => near + share * (far[c] - near)), 1].map(THREE.DataUtils.toHalfFloat), 4 * n);
  }
  const texture = new THREE.DataTexture(data, 2 * rows, rows, THREE.RGBAFormat, THREE.HalfFloatType);
  const filters = {minFilter: THREE.LinearFilter, magFilter: THREE.LinearFilter};
  return Object.assign(texture, filters, {mapping: THREE.EquirectangularReflectionMapping, needsUpdate: true});
}

// The tour, until a key or the mouse takes over. Returns what moves the camera on by some seconds.
function pilot(camera, model, canvas) {
  const held = new Set(), mixer = new THREE.AnimationMixer(camera), [tour] = model.animations;
  const moves = {KeyW: [0, 0, -1], KeyS: [0, 0, 1], KeyA: [-1, 0, 0], KeyD: [1, 0, 0], KeyE: [0, 1, 0], KeyQ: [0, -1, 0]};
  let touring = !options.has("time"), time = Number(options.get("time"));
  if (tour) mixer.clipAction(tour).play();
  function seek() {
    mixer.setTime(time);
    camera.fov = kit.fields_of_view[Math.round(time * kit.frame_rate) % kit.fields_of_view.length];
  }
  seek();
  camera.rotation.reorder("YXZ");
  addEventListener("keydown", event => {
    held.add(event.code);
    touring = event.code === "KeyT" ? !touring : touring && !(event.code in moves);
  });
  addEventListener("keyup", event => held.delete(event.code));
  addEventListener("blur", () => held.clear());
  canvas.addEventListener("pointermove", event => {
    if (!event.buttons) return;
    touring = false;
    const pitch = THREE.MathUtils.clamp(camera.rotation.x - 0.003 * event.movementY, -1.55, 1.55);
    camera.rotation.set(pitch, camera.rotation.y - 0.003 * event.movementX, 0);
  });
  return seconds => {
    if (touring) {
      time = (time + seconds) % (tour ? tour.duration : 1);
      seek();
    }
    const metres = seconds * METRES_A_SECOND * (held.has("ShiftLeft") ? 4 : 1);
    for (const code of held) if (code in moves) camera.translateOnAxis(new THREE.Vector3(...moves[code]), metres);
  };
}

async function main() {
  const renderer = new THREE.WebGLRenderer({antialias: true}), scene = new THREE.Scene();
  if (!renderer.capabilities.isWebGL2) throw new Error("this browser has no WebGL 2");
  Object.assign(renderer, {outputEncoding: THREE.sRGBEncoding, physicallyCorrectLights: true});
  Object.assign(renderer.shadowMap, {enabled: true, autoUpdate: false});
  document.body.prepend(renderer.domElement);

  const uniforms = {sources: await loadSources(renderer.capabilities.getMaxAnisotropy())};
  for (const [name, table] of Object.entries(kit.tables)) uniforms[name] = await loadTable(table);
  const loader = new THREE.GLTFLoader().register(({json}) => ({
    beforeRoot() {  // it cannot animate a lens, so the pilot does
      for (const own of json.animations ?? []) own.channels = own.channels.filter(({target}) => "node" in target);
    },
  }));
  const model = await loader.parseAsync(await unzipped(kit.geometry), "");
  model.scene.getObjectByName("Walls").material = wallMaterial(uniforms);
  scene.background = scene.environment = skyTexture();
  scene.fog = new THREE.FogExp2(new THREE.Color(...kit.sky.horizon).convertLinearToSRGB(), 1 / 4500);

  const camera = model.scene.getObjectByName("Camera"), sun = model.scene.getObjectByName("Sun");
  const toSun = new THREE.Vector3(0, 0, 1).applyQuaternion(sun.quaternion), half = SHADOW_METRES;
  Object.assign(sun.shadow.camera, {left: -half, right: half, bottom: -half, top: half, far: 3000});
  Object.assign(sun.shadow, {normalBias: 0.3, mapSize: new THREE.Vector2(4096, 4096)});
  sun.castShadow = true;
  scene.add(instanced(model.scene), sun, camera);

  const advance = pilot(camera, model, renderer.domElement), clock = new THREE.Clock();
  const shadowed = new THREE.Vector3(Infinity, 0, 0), size = new THREE.Vector2();
  let shown = "";
  renderer.setAnimationLoop(() => {
    advance(Math.min(clock.getDelta(), 0.2));
    const view = [...camera.position, ...camera.quaternion, camera.fov, innerWidth, innerHeight].join();
    if (view === shown) return;
    shown = view;
    if (!renderer.getSize(size).equals(new THREE.Vector2(innerWidth, innerHeight))) {
      renderer.setDrawingBufferSize(innerWidth, innerHeight, devicePixelRatio);
      renderer.setSize(innerWidth, innerHeight);
    }
    camera.aspect = innerWidth / innerHeight;
    camera.near = THREE.MathUtils.clamp((camera.position.y - 100) / 4, 0.5, 30);
    camera.updateProjectionMatrix();
    const ahead = new THREE.Vector3(0, 0, -half / 2).applyQuaternion(camera.quaternion).add(camera.position).setY(0);
    if (ahead.distanceTo(shadowed) > half / 4) {
      sun.position.copy(shadowed.copy(ahead)).addScaledVector(toSun, 1500);
      renderer.shadowMap.needsUpdate = true;
    }
    renderer.render(scene, camera);
    document.body.dataset.ready = "true";
  });
  caption.hidden = options.has("bare");
  caption.textContent = `${kit.facades.toLocaleString("en")} facades, each decoded from the cut table
    W A S D, Q E and the mouse fly; T is the tour
    ${kit.credit ?? ""}`.trim();
}

main().catch(error => { caption.textContent = `Cannot show the city: ${error.message}`; });
