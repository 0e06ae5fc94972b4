-- How Neovim 0.11 and later start schemeflow. `vim.lsp.config("schemeflow", {})` overrides it.

--- Puts the callers behind a code lens in the quickfix list.
---@param command lsp.Command
---@param context { client_id: integer }
local function show_locations(command, context)
  local client = assert(vim.lsp.get_client_by_id(context.client_id))
  local items = vim.lsp.util.locations_to_items(command.arguments[3], client.offset_encoding)
  vim.fn.setqflist({}, " ", { title = command.title, items = items })
  vim.cmd.copen()
end

---@type vim.lsp.Config
return {
  cmd = { "schemeflow", "lsp" },
  filetypes = { "scheme", "racket" },
  root_markers = { ".git", "info.rkt", "Akku.manifest" },
  commands = { ["schemeflow.showLocations"] = show_locations },
}
