using Mesh.Model;

namespace Mesh.Formats;

/// <summary>
/// What an import assumed and dropped. Each kind of thing is said once, with a count and the first ids.
/// </summary>
internal sealed class ImportNotes
{
    private readonly OrderedDictionary<(string Verb, string Noun, string Reason), List<string>> _counted = [];

    /// <summary>Whether ids are sorted, so that a file in a new order gets the same sentences.</summary>
    public bool SortsIds { get; init; }

    /// <summary>Whole sentences, about the file as a whole.</summary>
    public List<string> General { get; } = [];

    /// <summary>Counts one more in a sentence such as <c>Dropped 2 nodes ("a", "b"): offline.</c></summary>
    public void Count(string verb, string noun, string id, string reason)
    {
        if (!_counted.TryGetValue((verb, noun, reason), out var ids))
            _counted[(verb, noun, reason)] = ids = [];
        ids.Add(id);
    }

    public void Count(string verb, ListedLink link, string reason) =>
        Count(verb, "link", LinkIds.Between(link.Source, link.Target), reason);

    public List<string> ToWarnings() =>
    [
        .. _counted.Select(note =>
            $"{note.Key.Verb} {Wording.Some(note.Key.Noun, Listed(note.Value))}: {note.Key.Reason}."),
        .. General.Distinct(),
    ];

    private List<string> Listed(List<string> ids) => SortsIds ? [.. ids.Order(StringComparer.Ordinal)] : ids;
}
