namespace Mesh.Model;

/// <summary>
/// A link's position in its <see cref="Network"/>. Methods number the links that they need anew, as plain integers,
/// and answers take this type, so that no method can hand out its own numbers by mistake.
/// </summary>
public readonly record struct LinkIndex(int Value);

/// <summary>A flow's position in its <see cref="Network"/>, as <see cref="LinkIndex"/> is a link's.</summary>
public readonly record struct FlowIndex(int Value);
