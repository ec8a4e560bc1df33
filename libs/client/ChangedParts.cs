using Mesh.V1;
using Kind = Mesh.V1.Change.KindOneofCase;

namespace Mesh.Client;

/// <summary>
/// What changes have done to a scenario's nodes, its links or its flows. An <i>old</i> part is one that it came with.
/// </summary>
internal sealed class ChangedParts<T>
    where T : class
{
    private readonly OrderedDictionary<string, (T Part, List<Change> Settings)> _added = [];
    private readonly Dictionary<string, List<Change>> _oldSettings = [];
    private readonly Dictionary<string, Change> _oldRemovals = [];

    /// <summary>Those that are still there, in their order.</summary>
    public IEnumerable<T> Added => _added.Values.Select(one => one.Part);

    public IEnumerable<Change> OfAddedParts => _added.Values.SelectMany(one => one.Settings);

    public IEnumerable<Change> OfOldParts => _oldSettings.Values.SelectMany(own => own).Concat(_oldRemovals.Values);

    /// <summary>Whether an old part has been removed by name.</summary>
    public bool IsRemoved(string id) => _oldRemovals.ContainsKey(id);

    public void Add(string id, T part) => _added[id] = (part, []);

    public void Remove(string id, Change removal)
    {
        if (_added.Remove(id))
            return;
        _oldSettings.Remove(id);
        _oldRemovals[id] = removal;
    }

    /// <summary>The change replaces the last of its kind for that part.</summary>
    public void Set(string id, Change setting)
    {
        Unset(id, setting.KindCase);
        (SettingsOf(id) ?? (_oldSettings[id] = [])).Add(setting);
    }

    public void Unset(string id, Kind kind) => SettingsOf(id)?.RemoveAll(setting => setting.KindCase == kind);

    /// <param name="revised">What an added part becomes; null if it goes.</param>
    public void Revise(Func<T, T?> revised)
    {
        for (var index = _added.Count - 1; index >= 0; index--)
        {
            var (part, settings) = _added.GetAt(index).Value;
            if (revised(part) is { } rest)
                _added.SetAt(index, (rest, settings));
            else
                _added.RemoveAt(index);
        }
    }

    public void Clear()
    {
        _added.Clear();
        _oldSettings.Clear();
        _oldRemovals.Clear();
    }

    private List<Change>? SettingsOf(string id) =>
        _added.TryGetValue(id, out var added) ? added.Settings : _oldSettings.GetValueOrDefault(id);
}
