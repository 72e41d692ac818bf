// A mix of calls, arithmetic, arrays, objects, strings, regular expressions, JSON and exceptions.
function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

function primes(limit) {
    var composite = new Array(limit), count = 0, i, j;
    for (i = 0; i < limit; i++) composite[i] = false;
    for (i = 2; i < limit; i++) {
        if (composite[i]) continue;
        count++;
        for (j = i * 2; j < limit; j += i) composite[j] = true;
    }
    return count;
}

function orbit(steps) {
    var body = { x: 1, y: 0, vx: 0, vy: 1 };
    for (var i = 0; i < steps; i++) {
        var square = body.x * body.x + body.y * body.y, pull = 0.001 / (square * Math.sqrt(square));
        body.vx -= body.x * pull; body.vy -= body.y * pull;
        body.x += body.vx * 0.001; body.y += body.vy * 0.001;
    }
    return body.x.toFixed(6);
}

function tree(depth) { return depth ? { left: tree(depth - 1), right: tree(depth - 1) } : null; }
function nodes(node) { return node ? 1 + nodes(node.left) + nodes(node.right) : 0; }

function words(count) {
    var list = [], seen = {}, seed = 7;
    for (var i = 0; i < count; i++) {
        seed = (seed * 1103 + 12345) & 0xffff;
        list.push("w" + (seed % 997).toString(36));
        seen[list[i]] = (seen[list[i]] | 0) + 1;
    }
    var text = list.sort().join(" ").replace(/w([a-f])(\w)/g, "$2$1");
    return JSON.stringify(JSON.parse(JSON.stringify([seen, text.split(" ")]))).length;
}

function errors(count) {
    var caught = 0;
    for (var i = 0; i < count; i++) {
        try { if (i % 3) throw i; } catch (thrown) { caught += thrown; }
    }
    return caught;
}

[fibonacci(27), primes(150000), orbit(60000), nodes(tree(15)), words(12000), errors(30000)].join(" ");
